import { createCipheriv, createDecipheriv, createHmac, randomBytes } from 'node:crypto';
import { httpServer } from '../../support/http-server.js';

const key = Buffer.alloc(32, 7);
export const secretKey = key.toString('base64');
export const sign = (text) => createHmac('sha256', key).update(text).digest('base64');

export function seal(settings) {
  const iv = randomBytes(16);
  const cipher = createCipheriv('aes-256-cbc', key, iv);
  const bag = Buffer.concat([cipher.update(JSON.stringify(settings)), cipher.final()]);
  return { iv: iv.toString('base64'), encryptedSettingsPropertyBag: bag.toString('base64') };
}

const tree = [{ name: 'things', nodes: [{ name: 'id', type: 'integer' }] }];

/** The settings of a connector source on a service whose replies to queries `answer` may override. */
export async function connectorWith(answer = () => ({}), items = tree) {
  const { url } = await httpServer(async ({ text }) => {
    const { action, requestId, query, iv, encryptedSettingsPropertyBag: bag } = JSON.parse(text);
    const decipher = createDecipheriv('aes-256-cbc', key, Buffer.from(iv, 'base64'));
    const settings = JSON.parse(decipher.update(bag, 'base64', 'utf8') + decipher.final('utf8'));
    const queryResult = { success: true, items: action === 'metadata' ? items : [{ id: 1 }, { id: 2 }] };
    const own = action === 'query' && (await answer({ query, settings, requestId }));
    return { signature: sign(requestId), ...seal(settings), queryResult, ...own };
  });
  return { type: 'connector', url, secretKey };
}
