// Downloads a file, and checks it. Both the offline copy (saving.js) and Python (python-files.js) use this.
const Fetching = (() => {
  class WrongFile extends Error {} // the host answered, but not with what was asked for
  const nameOf = (address) => address.split("?")[0].split("/").pop();

  // `patience` is the ms without a byte after which a download has hung. `count` hears each piece's size.
  async function whole(address, { cache, patience, stop, count }) {
    stop?.throwIfAborted();
    const attempt = new AbortController();
    const abort = () => attempt.abort();
    function patiently(step, why) {
      const timer = setTimeout(abort, patience);
      stop?.addEventListener("abort", abort);
      return step.catch(() => {
        throw new Error(attempt.signal.aborted ? "the download has stalled" : `${nameOf(address)} ${why}`);
      }).finally(() => {
        clearTimeout(timer);
        stop?.removeEventListener("abort", abort);
      });
    }
    const response = await patiently(fetch(address, { cache, signal: attempt.signal }), "could not be fetched");
    if (!response.ok) throw new WrongFile(`${nameOf(address)} is not on the site (error ${response.status})`);
    const [reader, pieces] = [response.body.getReader(), []];
    for (let piece; !(piece = await patiently(reader.read(), "was cut off")).done; ) {
      pieces.push(piece.value);
      count?.(piece.value.length);
    }
    const bytes = new Uint8Array(pieces.reduce((size, piece) => size + piece.length, 0));
    pieces.reduce((at, piece) => (bytes.set(piece, at), at + piece.length), 0);
    return new Response(bytes, { headers: { "Content-Type": response.headers.get("Content-Type") ?? "" } });
  }

  // The response's bytes, if they are the right ones, and otherwise null. `sha256` may be only its first digits.
  async function soundBytes(response, { size, sha256 }) {
    const bytes = await response?.arrayBuffer();
    if (bytes?.byteLength !== size) return null;
    if (!crypto.subtle) return bytes; // plain http has no digests, but it has no Cache API either
    const digest = new Uint8Array(await crypto.subtle.digest("SHA-256", bytes));
    return Array.from(digest, (byte) => byte.toString(16).padStart(2, "0")).join("").startsWith(sha256) ? bytes : null;
  }

  return { WrongFile, nameOf, whole, soundBytes };
})();
