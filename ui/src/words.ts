// Times are written as `roomkey_protocol::words` writes them, so window and tray agree.

const two = (value: number) => String(value).padStart(2, "0");

/** A local time of day, rounded down so that it never overstates a promise. */
export function clockTime(at: number): string {
  const date = new Date(at);
  return `${two(date.getHours())}:${two(date.getMinutes())}`;
}

export function exactTime(at: number): string {
  return `${clockTime(at)}:${two(new Date(at).getSeconds())}`;
}

/** With seconds when `at` is under two minutes from `from`. */
export function timeAfter(from: number, at: number): string {
  return at - from < 120_000 ? exactTime(at) : clockTime(at);
}

/** A time of day, after the date unless that is today. */
export function moment(now: number, at: number): string {
  const date = new Date(at);
  if (date.toDateString() === new Date(now).toDateString()) return clockTime(at);
  const year = date.getFullYear() === new Date(now).getFullYear() ? undefined : "numeric";
  const day = date.toLocaleDateString("en-GB", { day: "numeric", month: "short", year });
  return `${day}, ${clockTime(at)}`;
}

/** The two largest units, always both, so that a ticking value does not jump about. */
export function countdown(millis: number): string {
  const seconds = Math.floor(Math.max(millis, 0) / 1000);
  const minutes = Math.floor(seconds / 60);
  if (minutes >= 60) return `${Math.floor(minutes / 60)}h ${two(minutes % 60)}m`;
  return minutes > 0 ? `${minutes}m ${two(seconds % 60)}s` : `${seconds}s`;
}

/** A length of time in words, such as `1 hour 30 minutes`. */
export function duration(millis: number): string {
  const seconds = Math.round(millis / 1000);
  const parts: [number, string][] = [
    [Math.floor(seconds / 3600), "hour"],
    [Math.floor(seconds / 60) % 60, "minute"],
    [seconds % 60, "second"],
  ];
  return parts.flatMap(([amount, unit]) => (amount ? [count(amount, unit)] : [])).join(" ");
}

export function count(amount: number, noun: string): string {
  return `${amount.toLocaleString("en")} ${noun}${amount === 1 ? "" : "s"}`;
}

export function capitalised(text: string): string {
  return text.charAt(0).toUpperCase() + text.slice(1);
}

/** An origin without its scheme, unless that is plain http, which is worth seeing. */
export function host(url: string): string {
  return url.replace(/^https:\/\//, "");
}
