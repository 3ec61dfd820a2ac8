// Several files as one zip, without compression.

const [LOCAL, CENTRAL, END] = [0x04034b50, 0x02014b50, 0x06054b50];
const [VERSION, NAMES_IN_UTF8, FIRST_DAY] = [20, 0x800, 0x21];

const CRC_TABLE = Int32Array.from({ length: 256 }, (_, crc) => {
  for (let bit = 0; bit < 8; bit++) crc = crc & 1 ? 0xedb88320 ^ (crc >>> 1) : crc >>> 1;
  return crc;
});

function crc32(bytes) {
  let crc = -1;
  for (let at = 0; at < bytes.length; at++) crc = CRC_TABLE[(crc ^ bytes[at]) & 255] ^ (crc >>> 8);
  return ~crc;
}

const short = (value) => [value & 255, (value >>> 8) & 255];
const long = (value) => [...short(value), ...short(value >>> 16)];

export async function zipOf(files, zipName) {
  const [parts, directory] = [[], []];
  let offset = 0;
  for (const file of files) {
    const bytes = new Uint8Array(await file.arrayBuffer());
    const name = [...new TextEncoder().encode(file.name)];
    const entry = [
      [VERSION, NAMES_IN_UTF8, 0, 0, FIRST_DAY].map(short),
      [crc32(bytes), bytes.length, bytes.length].map(long),
      [name.length, 0].map(short),
    ];
    const header = [long(LOCAL), entry, name].flat(3);
    const place = [[0, 0, 0].map(short), [0, offset].map(long)];
    directory.push(...[long(CENTRAL), short(VERSION), entry, place, name].flat(3));
    parts.push(new Uint8Array(header), bytes);
    offset += header.length + bytes.length;
  }
  const counts = [0, 0, files.length, files.length].map(short);
  const end = [long(END), counts, long(directory.length), long(offset), short(0)].flat(2);
  return new File([...parts, new Uint8Array([...directory, ...end])], zipName);
}
