// The files that go with the problem in the editor. The list on the page shows exactly the files that a job would get.
import { byId, make } from "./dom.js";
import { baseName } from "./files.js";
import { size } from "./format.js";
import { recall, remember } from "./memory.js";
import { call, callJSON } from "./server.js";

/**
 * @typedef {keyof typeof origins} Origin
 * @typedef {{origin: Origin, size: number, content?: Blob, base64?: string}} Attachment
 *   A file of the job has its content on the server, and a lost file has none. base64 is the copy that outlives a reload.
 */

// What the list says of each file.
const origins = {
  own: "yours",
  kept: "yours, as it was when you opened it",
  example: "the example's",
  job: "stored with the job",
  lost: "lost in the reload; open it again",
};

// A tab may store about five million characters. Files of so many bytes in all leave more than half of that for the problem.
const mostKept = 1.5 * 2 ** 20;

/** @param {Uint8Array} bytes */
const encode = (bytes) => btoa(Array.from(bytes, (byte) => String.fromCharCode(byte)).join(""));

/** @param {string} base64 */
const decode = (base64) => new Blob([Uint8Array.from(atob(base64), (character) => character.charCodeAt(0))]);

export class Attachments {
  /** @type {Map<string, Attachment>} */
  files = new Map();
  /** @type {{id: string, names: string[]} | undefined} The job whose stored files the server fills in, with all their names. */
  job;

  /** @param {Record<string, string>} texts */
  static ofExample(texts) {
    const all = new Attachments();
    for (const [name, text] of Object.entries(texts)) {
      const bytes = new TextEncoder().encode(text);
      all.files.set(name, { origin: "example", size: bytes.length, content: new Blob([bytes]), base64: encode(bytes) });
    }
    return all;
  }

  /** @param {string} id */
  static async ofJob(id) {
    /** @type {{files: {name: string, size: number}[]}} */
    const { files } = await callJSON(`jobs/${id}/files`);
    const all = new Attachments();
    all.job = { id, names: files.map(({ name }) => name) };
    for (const file of files) all.files.set(file.name, { origin: "job", size: file.size });
    return all;
  }

  /** Returns the files from before a reload. A file that was too large to keep is lost, and no other takes its place. */
  static recalled() {
    const all = new Attachments();
    /** @type {{job?: Attachments["job"], files: [string, Attachment][]}} */
    const { job, files } = JSON.parse(recall("files") ?? '{"files": []}');
    all.job = job;
    for (const [name, file] of files) {
      if (file.base64 !== undefined) all.files.set(name, { ...file, origin: file.origin === "own" ? "kept" : file.origin, content: decode(file.base64) });
      else all.files.set(name, { ...file, origin: file.origin === "job" ? "job" : "lost" });
    }
    return all;
  }

  remember() {
    /** @param {boolean} withCopies */
    const record = (withCopies) => JSON.stringify({
      job: this.job,
      files: [...this.files].map(([name, file]) => [name, { origin: file.origin, size: file.size, base64: withCopies ? file.base64 : undefined }]),
    });
    if (!remember("files", record(true))) remember("files", record(false));
  }

  /**
   * Adds the user's files. Each takes the place of the file that has its name, whatever the folders.
   * @param {Map<string, Blob>} opened
   * @param {string} problem A file that this text names in full keeps its name.
   */
  async add(opened, problem) {
    const places = new Map([...opened].map(([name, content]) => [problem.includes(JSON.stringify(name)) ? name : this.#placeOf(name, opened), content]));
    if (places.size < opened.size) throw new Error("Two of those files would replace the same one; open only the one that you mean.");
    const staying = [...this.files].filter(([name, file]) => !places.has(name) && file.base64 !== undefined);
    let room = mostKept - staying.reduce((sum, [, file]) => sum + file.size, 0);
    /** @type {[string, Attachment][]} */
    const added = [];
    for (const [name, content] of places) {
      /** @type {Attachment} */
      const file = { origin: "own", size: content.size, content };
      if (content.size <= room) {
        room -= content.size;
        file.base64 = encode(new Uint8Array(await content.arrayBuffer()));
      }
      added.push([name, file]);
    }
    for (const [name, file] of added) this.files.set(name, file);
  }

  /**
   * Returns the name under which an opened file is listed.
   * @param {string} name
   * @param {Map<string, Blob>} opened
   */
  #placeOf(name, opened) {
    if (this.files.has(name)) return name;
    const namesakes = [...this.files.keys()].filter((other) => !opened.has(other) && baseName(other) === baseName(name));
    const inSameFolder = namesakes.filter((other) => `/${name}`.endsWith(`/${other}`) || `/${other}`.endsWith(`/${name}`));
    const [place = name, another] = inSameFolder.length > 0 ? inSameFolder : namesakes;
    if (another) throw new Error(`${name} could replace ${place} or ${another}; drop it within its folder.`);
    return place;
  }

  /** @param {string} name */
  async remove(name) {
    // The server would fill the job's file back in. So the job's other files are fetched, and the job is no longer named.
    if (this.job?.names.includes(name)) {
      for (const [other, file] of this.files) {
        if (other === name || file.origin !== "job") continue;
        const content = await (await call(`jobs/${this.job.id}/files/${encodeURIComponent(other)}`)).blob();
        this.files.set(other, { origin: "own", size: file.size, content });
      }
      this.job = undefined;
    }
    this.files.delete(name);
  }

  /** @param {Origin} origin */
  named(origin) {
    return [...this.files].filter(([, file]) => file.origin === origin).map(([name]) => name);
  }

  /** The query that makes the server fill in the job's files, if any of them is still wanted. */
  get query() {
    return this.job && this.named("job").length > 0 ? `?files_from=${this.job.id}` : "";
  }

  /** The bytes of all files together. */
  get size() {
    return [...this.files.values()].reduce((sum, file) => sum + file.size, 0);
  }

  /** @param {(name: string) => void} removed */
  list(removed) {
    byId("files").replaceChildren(...[...this.files].map(([name, file]) => {
      const remove = make("button", "quiet", "×");
      remove.ariaLabel = remove.title = `Remove ${name}`;
      remove.addEventListener("click", () => removed(name));
      const about = make("span", `origin ${file.origin}`, origins[file.origin]);
      return make("li", "", make("span", "name", name, " ", about), make("span", "note", size(file.size)), remove);
    }));
  }
}
