// Files that are dropped or picked.

// The server's own limits.
const mostFiles = 500;
const largestProblem = 4 << 20;

/**
 * Reads a problem in UTF-8, UTF-16 or UTF-32, which it tells apart as the server does: by the
 * byte-order mark, or by the zeros around the first character.
 * @param {File} file
 */
export async function readProblem(file) {
  if (file.size > largestProblem) throw new Error(`${file.name} is larger than the 4 MiB that a problem may have; put its matrices in files.`);
  const bytes = new Uint8Array(await file.arrayBuffer());
  const [a, b, c, d] = bytes;
  const little = (a === 0xff && b === 0xfe) || (a !== 0 && b === 0);
  try {
    if (little ? c === 0 && d === 0 : a === 0 && b === 0) {
      const view = new DataView(bytes.buffer);
      const characters = Array.from({ length: Math.ceil(bytes.length / 4) }, (_, i) => String.fromCodePoint(view.getUint32(4 * i, little)));
      return characters.join("").replace(/^\ufeff/, "");
    }
    const encoding = little ? "utf-16le" : a === 0 || (a === 0xfe && b === 0xff) ? "utf-16be" : "utf-8";
    return new TextDecoder(encoding, { fatal: true }).decode(bytes);
  } catch {
    // Which code page it is cannot be told, and a guess could merge two names.
    throw new Error(`${file.name} is not in UTF-8 or UTF-16; save it as UTF-8.`);
  }
}

/**
 * Returns what was dropped by name, with the files in any folders.
 * @param {DataTransfer} transfer
 */
export async function dropped(transfer) {
  /** @type {Map<string, File>} */
  const files = new Map();
  /** @param {FileSystemEntry} entry */
  const visit = async (entry) => {
    if (entry.name.startsWith(".")) return;
    if (files.size > mostFiles) throw new Error(`That is more than ${mostFiles} files; drop only those that the problem names.`);
    if (entry.isFile) {
      const file = /** @type {FileSystemFileEntry} */ (entry);
      files.set(entry.fullPath.slice(1), await new Promise((resolve, reject) => file.file(resolve, reject)));
      return;
    }
    const reader = /** @type {FileSystemDirectoryEntry} */ (entry).createReader();
    for (;;) {
      /** @type {FileSystemEntry[]} */
      const batch = await new Promise((resolve, reject) => reader.readEntries(resolve, reject));
      if (batch.length === 0) return;
      for (const each of batch) await visit(each);
    }
  };
  // The transfer is emptied as soon as anything is awaited.
  for (const { entry, file } of [...transfer.items].map((item) => ({ entry: item.webkitGetAsEntry(), file: item.getAsFile() }))) {
    if (entry?.isDirectory) await visit(entry);
    else if (file) files.set(file.name, file);
  }
  return files;
}

/**
 * Parts the problem from its files. Their names become those that it has for them, if they lie in its folder.
 * @param {Map<string, File>} all
 */
export function sortOut(all) {
  const problems = [...all.keys()].filter((name) => /\.json$/i.test(name));
  if (problems.length > 1) throw new Error(`There are ${problems.length} JSON files among those; open one problem at a time.`);
  const [path = ""] = problems;
  const folder = path.slice(0, path.lastIndexOf("/") + 1);
  const files = new Map([...all].filter(([name]) => name !== path).map(([name, file]) => [name.startsWith(folder) ? name.slice(folder.length) : name, file]));
  return { problem: all.get(path), files };
}

/**
 * Returns a name without its folders, and with its accents spelt as the server compares them.
 * @param {string} name
 */
export const baseName = (name) => name.replace(/^.*[/\\]/, "").normalize("NFC");
