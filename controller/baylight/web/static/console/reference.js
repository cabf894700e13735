// The API's routes, read from its own OpenAPI file.

import { byId, call, element } from "../page.js";
import { listen } from "./shell.js";

const DEEPEST = 3;

function describe(schema, schemas, depth = 0) {
  const inner = (part, deeper = 0) => describe(part, schemas, depth + deeper);
  const options = schema.anyOf ?? schema.oneOf;
  if (schema.$ref) return inner(schemas[schema.$ref.split("/").pop()]);
  if (options) return options.map((option) => inner(option)).join(" | ");
  if (schema.enum) return schema.enum.map((value) => JSON.stringify(value)).join(" | ");
  if (schema.items) return `[${inner(schema.items)}]`;
  if (!schema.properties || depth === DEEPEST) return schema.format ?? schema.type ?? "any";
  const indent = "  ".repeat(depth);
  const fields = Object.entries(schema.properties).map(
    ([name, field]) => `${indent}  ${name}${schema.required?.includes(name) ? "" : "?"}: ${inner(field, 1)}\n`,
  );
  return `{\n${fields.join("")}${indent}}`;
}

function route([method, path, operation], schemas) {
  const json = (part) => part?.content?.["application/json"]?.schema;
  const query = (operation.parameters ?? []).filter((parameter) => parameter.in === "query");
  const parts = [
    operation.description,
    ...query.map(({ name, schema }) => `?${name}= ${describe(schema, schemas)}`),
    json(operation.requestBody) && `Takes ${describe(json(operation.requestBody), schemas)}`,
    json(operation.responses[200]) && `Gives ${describe(json(operation.responses[200]), schemas)}`,
  ];
  const heading = element("summary", "");
  const purpose = operation.summary[0] + operation.summary.slice(1).toLowerCase();
  heading.append(element("code", `${method.toUpperCase()} ${path}`), element("span", purpose, { className: "muted" }));
  const made = element("details", "");
  made.append(heading, element("pre", parts.filter(Boolean).join("\n")));
  return made;
}

const { paths, components } = await call("GET", "/openapi.json");
const routes = Object.entries(paths).flatMap(([path, methods]) =>
  Object.entries(methods).map(([method, operation]) => [method, path, operation]),
);
for (const [topic, listed] of Map.groupBy(routes, ([, , operation]) => operation.tags?.[0] ?? "service")) {
  const card = byId("routes").appendChild(element("div", "", { className: "card" }));
  card.append(element("h2", topic[0].toUpperCase() + topic.slice(1)), ...listed.map((each) => route(each, components.schemas)));
}
listen();
