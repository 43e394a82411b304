import { z } from 'zod';

/** The keys that every source over HTTP takes. Extend it with the source's own. */
export const httpSettings = z.object({
  headers: z.record(z.string(), z.coerce.string()).optional().describe('Headers sent with every call.'),
  forwardHeaders: z.array(z.string()).optional().describe("The caller's headers that are passed on."),
});
export type HttpSettings = z.output<typeof httpSettings>;
