/** Whether tests may use files, sockets and programs. Bare `deno test` shows those tests as ignored. */
export const hasPermissions = ["read", "write", "net", "env", "run", "sys", "ffi"]
  .every((name) => Deno.permissions.querySync({ name }).state === "granted");

export function env(name) {
  return hasPermissions ? Deno.env.get(name) || undefined : undefined;
}

/** The path of a program, if it is installed. */
export function program(name) {
  const versions = (folder) => {
    try {
      return [...Deno.readDirSync(folder)].map((entry) => `${folder}/${entry.name}/bin`);
    } catch {
      return [];
    }
  };
  if (!hasPermissions) return undefined;
  const folders = [...env("PATH").split(":"), "/usr/sbin", ...versions("/usr/lib/postgresql")];
  return folders.map((folder) => `${folder}/${name}`).find((path) => {
    try {
      return Deno.statSync(path).isFile;
    } catch {
      return false;
    }
  });
}

/** A test that needs permissions, and each of `needs` to be present. */
export function systemTest(name, fn, ...needs) {
  Deno.test({ name, fn, ignore: !hasPermissions || !needs.every(Boolean) });
}
