// The choice of code page. The values are names that the library knows.

import { element } from "./dom.ts";

const GROUPS: Readonly<Record<string, Readonly<Record<string, string>>>> = {
  DOS: {
    cp437: "437 United States",
    cp850: "850 Western Europe",
    cp852: "852 Central Europe",
    cp866: "866 Russian",
    cp855: "855 Cyrillic",
    cp737: "737 Greek",
    cp869: "869 Modern Greek",
    cp857: "857 Turkish",
    cp860: "860 Portuguese",
    cp861: "861 Icelandic",
    cp862: "862 Hebrew",
    cp863: "863 Canadian French",
    cp864: "864 Arabic",
    cp865: "865 Nordic",
  },
  Windows: {
    cp1250: "1250 Central Europe",
    cp1251: "1251 Cyrillic",
    cp1252: "1252 Western Europe",
    cp1253: "1253 Greek",
    cp1254: "1254 Turkish",
    cp1255: "1255 Hebrew",
    cp1256: "1256 Arabic",
    cp1257: "1257 Baltic",
    cp874: "874 Thai",
  },
  "East Asia": {
    "shift-jis": "Shift JIS Japanese",
    "euc-jp": "EUC-JP Japanese",
    gbk: "GBK Simplified Chinese",
    big5: "Big5 Traditional Chinese",
    "euc-kr": "EUC-KR Korean",
  },
  Other: {
    "utf-8": "UTF-8",
    "koi8-r": "KOI8-R Russian",
    "koi8-u": "KOI8-U Ukrainian",
    macintosh: "Mac Roman",
  },
};

export function addCodePages(select: HTMLSelectElement): void {
  for (const [label, pages] of Object.entries(GROUPS)) {
    const options = Object.entries(pages).map(([value, text]) => new Option(text, value));
    const group = element("optgroup", ...options);
    group.label = label;
    select.append(group);
  }
}
