// Let the user choose a file, and send its name and content.
export default ({upload, suffixes, most_bytes}) => {
  const input = Object.assign(document.createElement("input"), {type: "file", accept: suffixes})
  input.onchange = () => {
    const [file] = input.files
    const reader = new FileReader()
    // A file that cannot be read goes as an empty one, of which the server complains. `when` makes a repeat count.
    reader.onloadend = () => {
      const content = (reader.result ?? "").split("base64,")[1] ?? ""
      upload.data = {name: [file.name], content: [content], when: [Date.now()]}
    }
    reader.readAsDataURL(file.slice(0, most_bytes))
  }
  input.click()
}
