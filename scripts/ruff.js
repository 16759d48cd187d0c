// Checks the lint and the format of Python files with ruff's own WebAssembly build, for a machine that has no other.
//
//   node scripts/ruff.js SETTINGS FILE...
//
// SETTINGS is [tool.ruff] of pyproject.toml, as JSON.
const { readFileSync } = require("node:fs");
const { PositionEncoding, Workspace } = require("@astral-sh/ruff-wasm-nodejs");

const [settings, ...files] = process.argv.slice(2);
const ruff = new Workspace(JSON.parse(settings), PositionEncoding.Utf32);
for (const file of files) {
  const source = readFileSync(file, "utf8");
  const faults = ruff.check(source).map((d) => `${file}:${d.start_location.row}: ${d.code} ${d.message}`);
  if (/^(python|examples)\//.test(file) && ruff.format(source) !== source) {
    faults.push(`${file}: ruff format would change it`);
  }
  for (const fault of faults) {
    console.log(fault);
    process.exitCode = 1;
  }
}
