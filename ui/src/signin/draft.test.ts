import { expect, test } from "vitest";
import type { ProfileView } from "../protocol";
import { credentials, followAddress, newDraft, suggestName, toSignIn } from "./draft";

const saved = {
  name: "dev",
  url: "https://dev.example.test",
  user: "developer",
  method: "api_key",
  saved_secret: "usable",
} as ProfileView;

test("a password is sent with its spaces, and is not remembered unless ticked", () => {
  const draft = newDraft();
  draft.method = "password";
  draft.secrets.password = " two words ";
  expect(toSignIn(draft, undefined, [])).toMatchObject({ secret: " two words ", remember: false });
});

test("a password typed earlier is not sent as an API key", () => {
  const draft = newDraft();
  draft.secrets.password = "typed before the change of mind";
  draft.method = "api_key";
  expect(toSignIn(draft, undefined, [])).toMatchObject({ method: "api_key", secret: "" });
});

test("the saved secret is asked for only on its own server and account", () => {
  const secret = (changes: object) =>
    toSignIn({ ...newDraft(saved), ...changes }, saved, []).secret;
  expect(secret({})).toBeUndefined();
  expect(secret({ url: "https://other.example.test" })).toBe("");
  expect(secret({ user: "other" })).toBe("");
  expect(secret({ method: "password" })).toBe("");
});

test("an added profile gets a free name and may not replace another", () => {
  const draft = { ...newDraft(), url: ' "HTTPS://Dev.example.test/#/login' };
  expect(toSignIn(draft, undefined, ["DEV"])).toMatchObject({
    profile: "dev-2",
    new_profile: true,
  });
});

test("an address with no usable label still suggests a name", () => {
  expect(["", "https://10.0.0.5", "https://"].map((url) => suggestName(url, []))).toEqual(
    Array(3).fill("profile"),
  );
});

test("ticking a box does not make a rejected sign-in a new one", () => {
  const rejected = toSignIn(newDraft(saved), saved, []);
  expect(credentials({ ...rejected, remember: false })).toBe(credentials(rejected));
  expect(credentials({ ...rejected, secret: "new" })).not.toBe(credentials(rejected));
});

test("signing in again changes the connection only if the form did", () => {
  const draft = newDraft(saved);
  expect(toSignIn(draft, saved, ["dev"]).connection).toBeUndefined();
  draft.connection.pin = "ab";
  expect(toSignIn(draft, saved, ["dev"]).connection?.pin).toBe("ab");
});

test("a new profile starts on the sign-in page, and an old one with the way it last used", () => {
  expect(toSignIn(newDraft(), undefined, [])).toMatchObject({ method: "web", secret: undefined });
  const onWindows = { ...saved, method: "web_as_windows_user" } as ProfileView;
  expect(toSignIn(newDraft(onWindows), onWindows, [])).toMatchObject({
    method: "web_as_windows_user",
    user: undefined,
  });
});

test("a pin stays behind when the address changes, and is back with the old address", () => {
  const connection = { allow_http: false, ca_file: null, pin: "AB", proxy: { mode: "system" } };
  const pinned = { ...saved, connection } as ProfileView;
  const draft = newDraft(pinned);
  const pinFor = (url: string) => {
    draft.url = url;
    followAddress(draft, pinned);
    return draft.connection.pin;
  };
  expect(pinFor("dev.example.test/#/login")).toBe("AB");
  expect(pinFor("https://other.example.test")).toBe("");
  expect(toSignIn(draft, pinned, ["dev"]).connection?.pin).toBeNull();
  expect(pinFor(saved.url)).toBe("AB");
});

test("Remember stays unticked for a profile whose key was not to be saved", () => {
  expect(newDraft(saved).remember.api_key).toBe(true);
  expect(newDraft({ ...saved, forgets_api_key: true }).remember.api_key).toBe(false);
});
