import { RuleError } from "./errors.ts";

/** The rules in `"a|b:x,y"`, each as its name and the text after its colon. A `regex:/…/` is read whole, whatever it holds. */
export function parseRules(text: string): [name: string, parameter: string | undefined][] {
  const rules: [string, string | undefined][] = [];
  for (let start = 0, end; start < text.length; start = end + 1) {
    while (text[start] === " ") start++;
    end = text.indexOf("|", text.startsWith("regex:", start) ? endOfPattern(text, start + "regex:".length) : start);
    if (end < 0) end = text.length;
    const rule = text.slice(start, end).trim();
    const colon = rule.indexOf(":");
    if (rule !== "") rules.push(colon < 0 ? [rule, undefined] : [rule.slice(0, colon), rule.slice(colon + 1)]);
  }
  return rules;
}

function endOfPattern(text: string, start: number): number {
  let isInClass = false;
  for (let at = start + 1; text[start] === "/" && at < text.length; at++) {
    if (text[at] === "\\") at++;
    else if (text[at] === "[" || text[at] === "]") isInClass = text[at] === "[";
    else if (text[at] === "/" && !isInClass) return at;
  }
  const rule = JSON.stringify(text.slice(start - "regex:".length, start + 60));
  throw new RuleError(`The rule ${rule} needs its pattern between slashes, as in regex:/^a+$/i.`);
}
