import driver from 'mssql';
import { didYouMean } from '../../../../model/suggest.js';
import { badUrl, parseServerUrl } from '../common.js';

const urlOptions = [
  'encrypt',
  'trustServerCertificate',
  'instanceName',
  'domain',
  'database',
  'user',
  'password',
  'applicationIntent',
];

/** Reads an `mssql://` URL, JDBC's `sqlserver://host;key=value`, or an ADO.NET connection string. */
export function parseAddress(url: string): driver.config {
  const jdbc = /^(?:jtds:)?sqlserver:\/\/([^;:/@]*)(?::(\d+))?(?:\/([^;]*))?(;.*)?$/is.exec(url);
  if (!jdbc) return /^\w+:\/\//.test(url) ? fromUrl(url) : fromConnectionString(url);
  const [, host, port, database, properties = ''] = jdbc;
  const renamed = properties
    .replace(/;\s*databaseName\s*=/i, ';Database=')
    .replace(/;\s*user(name)?\s*=/i, ';User Id=');
  // JDBC quotes a value in braces, and ADO.NET in double quotes.
  const quoted = renamed.replace(
    /=\s*\{((?:[^}]|\}\})*)\}/g,
    (_, value: string) => `="${value.replaceAll('}}', '}').replaceAll('"', '""')}"`,
  );
  const instance = /;\s*instance(?:Name)?\s*=([^;]+)/i.exec(properties)?.[1];
  const server = `${host || 'localhost'}${instance ? `\\${instance}` : ''}${port ? `,${port}` : ''}`;
  return fromConnectionString(`Server=${server}${database ? `;Database=${database}` : ''}${quoted}`);
}

function fromUrl(url: string): driver.config {
  const { host, port, user, password, database, options } = parseServerUrl(url);
  const given = new Map([...options].map(([key, value]) => [key.toLowerCase(), value]));
  const stray = [...given.keys()].find((key) => !urlOptions.some((known) => known.toLowerCase() === key));
  if (stray !== undefined) {
    throw badUrl(
      `The URL has an unknown option.${didYouMean(stray, urlOptions) || ` It may have: ${urlOptions.join(', ')}.`}`,
    );
  }
  const flag = (key: string, fallback: boolean): boolean => {
    const text = given.get(key.toLowerCase());
    if (text !== undefined && !/^(true|false|yes|no|1|0)$/i.test(text))
      throw badUrl(`The URL's ${key} must be true or false.`);
    return text === undefined ? fallback : /^(true|yes|1)$/i.test(text);
  };
  return {
    server: host,
    port,
    user,
    password,
    database: database ?? given.get('database'),
    domain: given.get('domain'),
    options: {
      encrypt: flag('encrypt', true),
      trustServerCertificate: flag('trustServerCertificate', false),
      instanceName: given.get('instancename'),
      readOnlyIntent: given.get('applicationintent')?.toLowerCase() === 'readonly',
    },
  };
}

function fromConnectionString(text: string): driver.config {
  if (/(^|;)\s*(integrated ?security|trusted_connection)\s*=\s*(true|yes|sspi)/i.test(text)) {
    throw badUrl(
      'Integrated security is not available. For a Windows account, write User Id=DOMAIN\\name and its Password.',
    );
  }
  let config: driver.config;
  try {
    config = driver.ConnectionPool.parseConnectionString(text);
  } catch {
    throw badUrl(
      'The connection string cannot be read. Write Key=Value pairs with semicolons between, and put a value that holds one in double quotes.',
    );
  }
  if (!config.server) throw badUrl('The connection string names no server. Add Server=host,port.');
  if (config.port !== undefined && !(config.port > 0 && config.port < 65_536)) {
    throw badUrl("The connection string's port is not a number from 1 to 65535.");
  }
  return config;
}
