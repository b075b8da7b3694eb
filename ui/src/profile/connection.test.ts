import { expect, test } from "vitest";
import type { Connection } from "../protocol";
import { connectionDraft, toConnection } from "./connection";

const manual: Connection = {
  allow_http: true,
  ca_file: "C:\\certs\\company.cer",
  pin: null,
  proxy: { mode: "manual", url: "http://proxy.example.test:8080", user: "developer" },
};

test("settings come back from the form unchanged, leaving the saved proxy password alone", () => {
  expect(toConnection(connectionDraft(manual))).toEqual({ connection: manual });
});

test("a proxy password is not sent once the proxy is turned off", () => {
  const sent = toConnection({ ...connectionDraft(manual), proxyPassword: "typed", mode: "none" });
  expect(sent).toEqual({ connection: { ...manual, proxy: { mode: "none" } } });
});

test("an approved proxy is shown under the system's setting, and comes back unchanged", () => {
  const proxy = { mode: "approved", url: "http://p.test:80", user: null } as const;
  const draft = connectionDraft({ ...manual, proxy });
  expect([draft.mode, draft.approvedUrl]).toEqual(["system", "http://p.test:80"]);
  expect(toConnection(draft).connection?.proxy).toEqual(proxy);
  expect(toConnection({ ...draft, approvedUrl: " " }).connection?.proxy).toEqual({
    mode: "system",
  });
});
