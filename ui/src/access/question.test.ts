import { expect, test } from "vitest";
import { questionFor } from "./question";

test.each([
  ["deploy a bot", { command: "can", question: null }],
  [" queue:create ", { command: "can", question: "queue:create" }],
  ["queue/create", { command: "can", question: "queue/create" }],
  ["get /v2/usermanagement/users/7", { method: "GET", path: "/v2/usermanagement/users/7" }],
  ["https://cr.example.test/v3/wlm/queues", { method: "POST", path: "/v3/wlm/queues" }],
])("%s is understood", (typed, command) => {
  expect(questionFor(typed, "dev")).toMatchObject(command);
});
