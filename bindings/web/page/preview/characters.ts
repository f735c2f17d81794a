// What a PC showed for the bytes that are control characters elsewhere.

const PICTURES = " ☺☻♥♦♣♠•◘○◙♂♀♪♫☼►◄↕‼¶§▬↨↑↓→←∟↔▲▼";
/** Characters that show nothing, or change the direction of the text around them. */
const INVISIBLE = /[\p{Cc}\u202a-\u202e\u2066-\u2069]/u;

export function visible(character: string): string {
  const code = character.charCodeAt(0);
  if (code < PICTURES.length) return PICTURES.charAt(code);
  if (code < 0x7f) return character;
  return code === 0x7f ? "⌂" : INVISIBLE.test(character) ? "\ufffd" : character;
}

/** Whether an East Asian character takes two columns. */
export function isWide(code: number): boolean {
  return (
    (code >= 0x2e80 && code <= 0xa4cf) ||
    (code >= 0xac00 && code <= 0xd7a3) ||
    (code >= 0xf900 && code <= 0xfaff) ||
    (code >= 0xff01 && code <= 0xff60) ||
    code >= 0x1f300
  );
}
