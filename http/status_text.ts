/** The standard name of a status, such as "Not Found". */
export function statusText(status: number): string {
  return process.getBuiltinModule("node:http").STATUS_CODES[status] ?? `Status ${status}`;
}
