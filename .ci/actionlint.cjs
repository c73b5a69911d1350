// Lint the workflows with actionlint's WebAssembly build, which needs no download from GitHub.
const { readFileSync } = require("fs");
const { createLinter } = require("../.venv/node_modules/actionlint");

(async () => {
  for (const path of process.argv.slice(2)) {
    for (const fault of (await createLinter())(readFileSync(path, "utf8"), path)) {
      console.error(`${path}:${fault.line}: ${fault.message}`);
      process.exitCode = 1;
    }
  }
})();
