// The page's damaged sample, which has one member each to repair and to lose a part of.

/** In the data of README.TXT. */
const FLIPPED_BYTE = 200;
/** In the data of DOCS/DISKS.TXT, the last member, so the directory goes too. */
const CUT = 1490;

export function damage(sample: Buffer): Buffer {
  const damaged = Buffer.from(sample.subarray(0, CUT));
  damaged.writeUInt8(damaged.readUInt8(FLIPPED_BYTE) ^ 4, FLIPPED_BYTE);
  return damaged;
}
