// Prints, for each file, each line's characters as their innermost scopes, by VS Code's own tokeniser.

const fs = require("fs");
const path = require("path");
const textmate = require("vscode-textmate");
const oniguruma = require("vscode-oniguruma");

const [extension, ...files] = process.argv.slice(2);
const { languages, grammars } = require(path.join(extension, "package.json")).contributes;

const registry = new textmate.Registry({
  onigLib: oniguruma.loadWASM(fs.readFileSync(require.resolve("vscode-oniguruma/release/onig.wasm"))).then(() => oniguruma),
  loadGrammar: async (scope) => require(path.join(extension, grammars.find((one) => one.scopeName === scope).path)),
});

async function scopes(file) {
  const { id } = languages.find((one) => one.extensions.includes(path.extname(file)));
  const grammar = await registry.loadGrammar(grammars.find((one) => one.language === id).scopeName);
  let state = textmate.INITIAL;
  return fs.readFileSync(file, "utf8").split("\n").map((line) => {
    const { tokens, ruleStack } = grammar.tokenizeLine(line, state);
    state = ruleStack;
    return line.split("").map((_, at) => tokens.find((token) => at < token.endIndex).scopes.at(-1));
  });
}

Promise.all(files.map(scopes)).then((found) => console.log(JSON.stringify(found)));
