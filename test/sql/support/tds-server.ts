import { createServer } from 'node:net';
import { onTestFinished } from 'vitest';

// The server's side of TDS 7.4, as far as the tests need it. Section numbers are those of MS-TDS.

const bytes = (...values) => Buffer.from(values);
const join = (...parts) => Buffer.concat(parts.flat());
const integer = (value, size) => {
  const hex = BigInt.asUintN(size * 8, BigInt(value)).toString(16);
  return Buffer.from(hex.padStart(size * 2, '0'), 'hex').reverse();
};
const wide = (text) => Buffer.from(text, 'utf16le');
const shortText = (text) => join(bytes(text.length), wide(text));
const sized = (size, body) => join(integer(body.length, size), body);
const token = (type, ...parts) => join(bytes(type), sized(2, join(...parts)));
const done = (type, status) => join(bytes(type), integer(status, 2), integer(0, 10));
const latin1General = bytes(0x09, 0x04, 0xd0, 0x00, 0x34);

const units = (text, scale) => BigInt(text.split('.')[0] + (text.split('.')[1] ?? '').padEnd(scale, '0'));
const daysSince = (text, origin) =>
  Math.floor((Date.parse(`${text.slice(0, 10)}T00:00Z`) - Date.parse(`${origin}T00:00Z`)) / 86_400_000);
const secondsOf = (clock) =>
  clock
    .slice(0, 8)
    .split(':')
    .reduce((sum, part) => sum * 60 + Number(part), 0);
const time = (clock, scale) =>
  integer(units(`${secondsOf(clock)}${clock.slice(8)}`, scale), scale > 4 ? 5 : scale > 2 ? 4 : 3);
const moment = (text, scale) => join(time(text.slice(11), scale), integer(daysSince(text, '0001-01-01'), 3));

/** TYPE_INFO, the size of a value's length, and a value's bytes (2.2.5.4 and 2.2.5.5). */
function typeOf(declaration) {
  const [name, first = '0', second = '0'] = declaration.split(/[(,)]/).filter(Boolean);
  const [size, scale] = [Number(first), Number(second)];
  const types = {
    bit: [bytes(0x68, 1), 1, (value) => bytes(Number(value))],
    int: [bytes(0x26, 4), 1, (value) => integer(value, 4)],
    bigint: [bytes(0x26, 8), 1, (value) => integer(value, 8)],
    real: [bytes(0x6d, 4), 1, (value) => Buffer.from(new Float32Array([value]).buffer)],
    decimal: [
      bytes(0x6a, 17, size, scale),
      1,
      (text) => join(bytes(text[0] === '-' ? 0 : 1), integer(units(text.replace('-', ''), scale), 16)),
    ],
    money: [bytes(0x6e, 8), 1, (text) => join(integer(units(text, 4) >> 32n, 4), integer(units(text, 4), 4))],
    date: [bytes(0x28), 1, (text) => integer(daysSince(text, '0001-01-01'), 3)],
    time: [bytes(0x29, size), 1, (text) => time(text, size)],
    datetime2: [bytes(0x2a, size), 1, (text) => moment(text, size)],
    datetimeoffset: [bytes(0x2b, size), 1, ({ utc, minutes }) => join(moment(utc, size), integer(minutes, 2))],
    datetime: [
      bytes(0x6f, 8),
      1,
      (text) =>
        join(
          integer(daysSince(text, '1900-01-01'), 4),
          integer(Math.round((secondsOf(text.slice(11)) + Number(text.slice(19))) * 300), 4),
        ),
    ],
    uniqueidentifier: [
      bytes(0x24, 16),
      1,
      (text) =>
        join(
          text
            .split('-')
            .map((part, index) => (index < 3 ? Buffer.from(part, 'hex').reverse() : Buffer.from(part, 'hex'))),
        ),
    ],
    varbinary: [join(bytes(0xa5), integer(8000, 2)), 2, (value) => value],
    varchar: [join(bytes(0xa7), integer(8000, 2), latin1General), 2, (text) => Buffer.from(text, 'latin1')],
    nvarchar: [join(bytes(0xe7), integer(8000, 2), latin1General), 2, wide],
  };
  const [info, lengthSize, encode] = types[name === 'numeric' ? 'decimal' : name];
  const value = (given) =>
    given === null ? integer(lengthSize === 1 ? 0 : -1, lengthSize) : sized(lengthSize, encode(given));
  return { info, value };
}

/** COLMETADATA, ROW and DONEINPROC, or ERROR (2.2.7). */
function encodeResult({ columns, rows, error }) {
  if (error) {
    const text = join(integer(error.message.length, 2), wide(error.message));
    return join(
      token(0xaa, integer(error.number, 4), bytes(1, 16), text, bytes(0, 0), integer(1, 4)),
      done(0xff, 0x03),
    );
  }
  const types = Object.values(columns).map(typeOf);
  const metadata = Object.keys(columns).map((name, index) =>
    join(integer(0, 4), integer(1, 2), types[index].info, shortText(name)),
  );
  const encoded = rows.map((row) =>
    join(
      bytes(0xd1),
      row.map((value, index) => types[index].value(value)),
    ),
  );
  return join(bytes(0x81), integer(types.length, 2), metadata, encoded, done(0xff, 0x01));
}

/** The values of a call to sp_executesql (2.2.6.6): its text, its declarations, and its parameters. */
function decodeCall(body) {
  let at = body.readUInt32LE(0) + 6;
  const take = (length) => body.subarray(at, (at += length));
  const values = [];
  while (at < body.length) {
    take(take(1)[0] * 2 + 1);
    const type = take(1)[0];
    if (type < 0xa5) {
      take(1);
      const raw = take(take(1)[0]);
      const float = () => (raw.length === 4 ? raw.readFloatLE() : raw.readDoubleLE());
      values.push(
        raw.length === 0
          ? null
          : type === 0x6d
            ? float()
            : raw.length === 8
              ? raw.readBigInt64LE()
              : raw.readIntLE(0, raw.length),
      );
      continue;
    }
    const isLong = take(type === 0xa5 ? 2 : 7).readUInt16LE() === 0xffff;
    const length = take(isLong ? 8 : 2);
    let raw = length.every((byte) => byte === 0xff) ? null : isLong ? join() : take(length.readUInt16LE());
    if (isLong && raw) for (let size; (size = take(4).readUInt32LE()) > 0;) raw = join(raw, take(size));
    values.push(raw === null || type === 0xa5 ? raw : raw.toString(type === 0xe7 ? 'utf16le' : 'latin1'));
  }
  const [text, declarations = '', ...parameters] = values;
  return { text, declarations, parameters };
}

function reply(socket, body) {
  for (let at = 0; at < body.length; at += 4088) {
    const part = body.subarray(at, at + 4088);
    const length = integer(part.length + 8, 2).reverse();
    socket.write(join(bytes(4, at + 4088 >= body.length ? 1 : 0), length, bytes(0, 0, 1, 0), part));
  }
}

const transactionSteps = { 5: ['BEGIN', 8], 7: ['COMMIT', 9], 8: ['ROLLBACK', 10] };

/**
 * Answers the real driver on loopback. `answer` is given each statement and returns its result sets, 'drop' to end
 * the connection, or 'hang' to say nothing. `log` holds the statements and the steps of transactions.
 */
export async function tdsServer(answer) {
  const log = [];
  const sockets = new Set();
  const respond = (socket, type, body) => {
    if (type === 0x12) return reply(socket, bytes(0, 0, 11, 0, 6, 1, 0, 17, 0, 1, 0xff, 16, 0, 0, 0, 0, 0, 2));
    if (type === 0x10) {
      const acknowledgement = token(0xad, bytes(1, 0x74, 0, 0, 4), shortText('SQL Server'), bytes(16, 0, 0, 0));
      return reply(
        socket,
        join(token(0xe3, bytes(7), sized(1, latin1General), bytes(0)), acknowledgement, done(0xfd, 0)),
      );
    }
    if (type === 0x0e) {
      const [step, change] = transactionSteps[body.readUInt16LE(body.readUInt32LE(0))];
      const [id, none] = [sized(1, integer(77, 8)), bytes(0)];
      log.push({ text: step });
      return reply(socket, join(token(0xe3, bytes(change), step === 'BEGIN' ? [id, none] : [none, id]), done(0xfd, 0)));
    }
    if (type !== 0x03) return reply(socket, done(0xfd, type === 0x06 ? 0x20 : 0));
    const call = { ...decodeCall(body), inTransaction: body[10] === 77 };
    log.push(call);
    const results =
      call.parameters.length > 2098 ? [{ error: { number: 8003, message: 'Too many parameters.' } }] : answer(call);
    if (results === 'drop') socket.destroy();
    else if (results !== 'hang') reply(socket, join(results.map(encodeResult), done(0xfe, 0)));
  };
  const server = createServer({ noDelay: true }, (socket) => {
    sockets.add(socket.on('error', () => {}).on('close', () => sockets.delete(socket)));
    let [received, message] = [join(), join()];
    socket.on('data', (chunk) => {
      for (received = join(received, chunk); received.length >= 8 && received.length >= received.readUInt16BE(2);) {
        const packet = received.subarray(0, received.readUInt16BE(2));
        [received, message] = [received.subarray(packet.length), join(message, packet.subarray(8))];
        if (!(packet[1] & 1)) continue;
        respond(socket, packet[0], message);
        message = join();
      }
    });
  });
  await new Promise((resolve) => server.listen(0, '127.0.0.1', resolve));
  onTestFinished(() => {
    sockets.forEach((socket) => socket.destroy());
    server.close();
  });
  return {
    log,
    sockets,
    url: `Server=127.0.0.1,${server.address().port};Database=shop;User Id=ada;Password=hunter2;Encrypt=false`,
  };
}
