import { z } from 'zod';
import { httpSettings, httpUrl } from '../../transport/settings.js';

const text = z.union([z.string(), z.number().transform(String)]);

const wsSecurity = z.strictObject({
  username: text.optional().describe('Sends a UsernameToken.'),
  password: text.optional(),
  passwordType: z.enum(['text', 'digest']).default('text'),
  nonce: z.boolean().optional().describe('Whether a text password comes with a nonce and a creation time.'),
  timestamp: z.boolean().optional().describe('Sends a Timestamp. On by default when signing, or when the policy asks.'),
  certificate: z.string().optional().describe('Signs requests with this X.509 certificate: a PEM file or PEM text.'),
  privateKey: z.string().optional().describe("The certificate's RSA key: a PEM file or PEM text."),
  passphrase: text.optional(),
  algorithm: z.enum(['rsa-sha1', 'rsa-sha256', 'rsa-sha512']).default('rsa-sha256'),
  mustUnderstand: z.boolean().default(true),
});

export const soapSettings = httpSettings.extend({
  wsdl: z.string().min(1).describe('The WSDL: a file or URL.'),
  endpoint: httpUrl.optional().describe("Replaces the WSDL's service address."),
  port: z.string().optional().describe('The one port or binding to use.'),
  soapHeaders: z.record(z.string(), z.unknown()).optional().describe('SOAP headers and their values, by element name.'),
  addressing: z.boolean().optional().describe('Whether to send WS-Addressing headers. By default, if the WSDL asks.'),
  wsSecurity: wsSecurity.optional(),
});

export const soapOperationSettings = z.object({
  envelope: z.boolean().optional().describe("Returns `{ data, headers }`, with the reply's SOAP headers."),
});

export type SoapSettings = z.output<typeof soapSettings>;
export type SoapOperationSettings = z.output<typeof soapOperationSettings>;
export type SecuritySettings = z.output<typeof wsSecurity>;
