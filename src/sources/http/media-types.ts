export type MediaKind = 'json' | 'form' | 'multipart' | 'xml' | 'lines' | 'text' | 'any' | 'binary';

const kinds: readonly (readonly [MediaKind, RegExp])[] = [
  ['lines', /nd-?json|jsonl|json-?lines/],
  ['json', /[/+.-]json(-[\d.]+)?$|^json$/],
  ['form', /x-www-form-urlencoded$/],
  ['multipart', /^multipart\//],
  ['xml', /^(?!image)[^/]*\/(.*\+)?xml$/],
  ['text', /^text\/|ya?ml$|javascript$|\/(jwt|jose|graphql|sql|csv|text|x-pem-file)$/],
  ['any', /^(\*|application)\/\*$|^$/],
];

const common = new Map<string, MediaKind>([
  ['application/json', 'json'],
  ['application/json; charset=utf-8', 'json'],
]);

export const essenceOf = (mediaType: string): string => mediaType.split(/[;,]/)[0]!.trim().toLowerCase();

export function mediaKind(mediaType = ''): MediaKind {
  return common.get(mediaType) ?? kinds.find(([, pattern]) => pattern.test(essenceOf(mediaType)))?.[0] ?? 'binary';
}

/** The media type whose kind comes first in `order`; plain `application/json` wins among its like. */
export function preferred(mediaTypes: readonly string[], order: readonly MediaKind[]): string | undefined {
  const rank = (type: string): number => {
    const place = order.indexOf(mediaKind(type));
    return (
      (place < 0 ? order.length : place) * 3 + (essenceOf(type) === 'application/json' ? 0 : type.includes('*') ? 2 : 1)
    );
  };
  return mediaTypes.toSorted((a, b) => rank(a) - rank(b))[0];
}
