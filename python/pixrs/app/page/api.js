// Calls to the server. This module's own address holds the token.

export class Unreachable extends Error {}

export async function call(action, keys = {}) {
  return post(action, JSON.stringify(keys));
}

export async function upload(action, file) {
  return post(`${action}?name=${encodeURIComponent(file.name)}`, file);
}

async function post(path, body) {
  const reply = await fetch(new URL(path, import.meta.url), { method: "POST", body }).catch(() => {
    throw new Unreachable("pixrs does not answer.");
  });
  if (reply.status === 403) throw new Unreachable(await reply.text());
  if (!reply.ok) throw new Error(await reply.text());
  return reply.json();
}

/** `task`, run one at a time. Calls that come during a run make just one more. */
export function latest(task) {
  let running = null;
  let again = false;
  const run = async () => {
    try {
      while (again) {
        again = false;
        await task();
      }
    } finally {
      running = null;
    }
  };
  return () => {
    again = true;
    return (running ??= run());
  };
}
