// Save the bytes that the server has sent, under the name that it gave.
export default ({download, sent}) => {
  const href = URL.createObjectURL(new Blob([download.data.content]))
  Object.assign(document.createElement("a"), {href, download: sent.tags[0]}).click()
  setTimeout(() => URL.revokeObjectURL(href), 60_000)
}
