import { XSI } from '../xml.js';

export { XSI };
export const XS = 'http://www.w3.org/2001/XMLSchema';
export const SOAP_ENCODING = 'http://schemas.xmlsoap.org/soap/encoding/';
export const DIFFGRAM = 'urn:schemas-microsoft-com:xml-diffgram-v1';

export const XSI_TYPE = `{${XSI}}type`;
export const XSI_NIL = `{${XSI}}nil`;

/** Older toolkits still write the namespaces of XML Schema's drafts. */
export function isSchemaNamespace(namespace: string): boolean {
  return namespace === XS || /^http:\/\/www\.w3\.org\/(1999|2000\/10)\/XMLSchema$/.test(namespace);
}
