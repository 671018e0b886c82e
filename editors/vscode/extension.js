// Starts `protoq lsp` for the languages that package.json declares.

const vscode = require("vscode");
const { LanguageClient } = require("vscode-languageclient/node");
const { contributes } = require("./package.json");

let client;

exports.activate = async () => {
  const command = vscode.workspace.getConfiguration("protoq").get("command");
  const documentSelector = contributes.languages.map(({ id }) => ({ scheme: "file", language: id }));
  client = new LanguageClient("protoq", "protoq", { command, args: ["lsp"] }, { documentSelector });
  try {
    await client.start();
  } catch {
    vscode.window.showErrorMessage(
      `Cannot start "${command} lsp". Install protoq with its lsp extra, or set protoq.command to its path.`,
    );
  }
};

exports.deactivate = () => (client?.isRunning() ? client.stop() : undefined);
