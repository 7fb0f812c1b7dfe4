const { spawnSync } = require("child_process");
const vscode = require("vscode");

function adapter() {
  const path = vscode.workspace.getConfiguration("retape").get("path");
  // VS Code would give up without a word.
  if (spawnSync(path, ["--version"]).error) {
    throw new Error(`Cannot run "${path}". Install retape, or name it in the setting retape.path.`);
  }
  return new vscode.DebugAdapterExecutable(path, ["dap"]);
}

exports.activate = (context) => {
  context.subscriptions.push(
    vscode.debug.registerDebugAdapterDescriptorFactory("retape", { createDebugAdapterDescriptor: adapter }),
    vscode.debug.registerDebugConfigurationProvider("retape", {
      // Without a launch.json, the configuration is empty.
      resolveDebugConfiguration: (folder, configuration) => ({
        type: "retape",
        request: "launch",
        name: "Debug the open file",
        program: "${file}",
        cwd: folder?.uri.fsPath ?? "${fileDirname}",
        ...configuration,
      }),
    }),
  );
};
