// Open and Save. Both happen in the browser, and the server never hears of the file.

import { element } from "./dom.js";

const MOST_BYTES_PER_CHARACTER = 4;

/** As the commands do: UTF-16 if it is marked, or else UTF-8, or else Windows-1252. */
function decode(bytes) {
  const marked = { "255,254": "utf-16le", "254,255": "utf-16be" }[bytes.slice(0, 2).join()];
  try {
    return { text: new TextDecoder(marked ?? "utf-8", { fatal: true }).decode(bytes), remark: "" };
  } catch {
    if (marked) throw new Error("it is not valid UTF-16");
    return { text: new TextDecoder("windows-1252").decode(bytes), remark: " It is not UTF-8, so it was read as Windows-1252." };
  }
}

/** The text of a file with LF for its line ends, the line end that it had, and any remark on its encoding. */
export async function readFile(file, maxText) {
  const tooLong = new Error(`it has over ${maxText.toLocaleString("en")} characters`);
  if (file.size > MOST_BYTES_PER_CHARACTER * maxText) throw tooLong;
  const { text, remark } = decode(new Uint8Array(await file.arrayBuffer()));
  if (text.includes("\0")) throw new Error("it has zero bytes, so if it is text, save it as UTF-8 first");
  if (text.length > maxText) throw tooLong;
  return { text: text.replace(/\r\n?/g, "\n"), lineEnd: text.includes("\r\n") ? "\r\n" : "\n", remark };
}

export function saveFile(name, text, lineEnd) {
  const href = URL.createObjectURL(new Blob([text.replaceAll("\n", lineEnd)], { type: "application/octet-stream" }));
  element("a", { href, download: name }).click();
  URL.revokeObjectURL(href);
}
