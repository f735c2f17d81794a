// The filter's rules. They are those of the program's patterns, in src/read/selection/, and a test
// compares the two. They are not asked of the worker, since a filter must not wait for a save.

/** `*`, or two of them and a slash, which is any number of whole folders, or a test of a character. */
type Token = "any" | "folders" | ((character: string) => boolean);

/** The ASCII ranges of `[:alpha:]` and the like. Names are in lower case. */
const CLASSES: Readonly<Record<string, string>> = {
  alnum: "0-9a-z",
  alpha: "a-z",
  blank: "\t ",
  cntrl: "\0-\x1f\x7f",
  digit: "0-9",
  graph: "!-~",
  lower: "a-z",
  print: " -~",
  punct: "!-/:-@[-`{-~",
  space: "\t-\r ",
  upper: "a-z",
  xdigit: "0-9a-f",
};
/** A `]` that comes first in a set is a member. A `[` that is never closed stands for itself. */
const TOKEN = /(?<=^|\/)\*\*\/|\[[!^]?(?:\[:[a-z]+:\]|.)(?:\[:[a-z]+:\]|[^\]])*\]|./gsu;

function foldLetter(letter: string): string {
  const single = (text: string) => (Array.from(text).length === 1 ? text : letter);
  // The way through the capital joins the small letters that share one, such as σ and ς.
  return single(single(letter.toUpperCase()).toLowerCase());
}

/** Names fold alike if they differ only in case, or in whether accents are characters of their own. */
function fold(name: string): string {
  if (/^[ -~]*$/.test(name)) return name.toLowerCase();
  const letters = Array.from(name.normalize("NFD"), foldLetter).join("");
  // Turkish İ decomposes to I and a dot, and is the capital of a plain i.
  return letters.replaceAll("i\u0307", "i").normalize("NFC");
}

function setOf(token: string): Token {
  const isNegated = /^\[[!^]./su.test(token.slice(0, -1));
  const members = token
    .slice(isNegated ? 2 : 1, -1)
    .replace(/\[:(\w+):\]/g, (whole, name: string) => CLASSES[name] ?? whole);
  const ranges = Array.from(
    members.matchAll(/(.)(?:-(.))?/gsu),
    ([, first = "", last = first]) => ({
      first,
      last,
    }),
  );
  return (it) => ranges.some(({ first, last }) => first <= it && it <= last) !== isNegated;
}

function parse(token: string): Token {
  if (token === "*") return "any";
  if (token === "**/") return "folders";
  if (token === "?") return () => true;
  return token.length > 2 ? setOf(token) : (character) => character === token;
}

/**
 * Whether it matches the name or a folder above that. Only the last star is ever gone back to, so no
 * pattern takes exponential time.
 */
function fits(tokens: readonly Token[], text: string): boolean {
  const name = Array.from(text);
  let [inPattern, inName, star, afterStar] = [0, 0, -1, 0];
  for (;;) {
    const [token, character] = [tokens[inPattern], name[inName]];
    if (token === undefined && (character === undefined || character === "/")) return true;
    if (token === "any" || token === "folders") [star, afterStar] = [inPattern++, inName];
    else if (character !== undefined && token?.(character)) {
      [inPattern, inName] = [inPattern + 1, inName + 1];
    } else {
      afterStar = tokens[star] === "folders" ? name.indexOf("/", afterStar) + 1 : afterStar + 1;
      if (star < 0 || afterStar === 0 || afterStar > name.length) return false;
      [inPattern, inName] = [star + 1, afterStar];
    }
  }
}

/** Text matches anywhere in a name. A pattern also matches a name without its folders. */
export function matcher(filter: string): (name: string) => boolean {
  const wanted = fold(filter.trim()).replaceAll("\\", "/");
  if (wanted === "") return () => true;
  const pattern = wanted.replace(/\/+$/, "");
  const tokens = (pattern.match(TOKEN) ?? []).map(parse);
  const isPattern = /[*?[]/.test(pattern);
  // To DOS, a name without an extension has an empty one: `*.*` is every name, and `*.` such names.
  const allowsNoExtension = /\.\**$/.test(pattern);
  return (path) => {
    const name = fold(path);
    if (name.includes(wanted)) return true;
    if (!isPattern) return false;
    const base = name.slice(name.lastIndexOf("/", name.length - 2) + 1).replace(/\/$/, "");
    const forms = [name, base];
    if (allowsNoExtension && !base.includes(".")) forms.push(`${name}.`, `${base}.`);
    return forms.some((form) => fits(tokens, form));
  };
}
