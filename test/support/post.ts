/** Sends a GraphQL request over HTTP. A `body` that is text goes as it is. */
export async function post(url: string, body, headers = {}, signal?) {
  const text = typeof body === 'string' ? body : JSON.stringify(body);
  const response = await fetch(url, {
    method: 'POST',
    headers: { 'content-type': 'application/json', ...headers },
    body: text,
    signal,
  });
  return { status: response.status, headers: response.headers, ...(await response.json()) };
}

export const codesOf = ({ errors }) => errors?.map(({ extensions }) => extensions.code);
