// Put the commands on the clipboard, and say on the button whether that worked.
export default async ({command, label}, {origin: button}) => {
  const text = new DOMParser().parseFromString(command.text, "text/html").body.textContent
  button.label = await navigator.clipboard.writeText(text + "\n").then(() => "Copied", () => "Select them to copy")
  setTimeout(() => button.label = label, 2000)
}
