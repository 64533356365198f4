// Show the frames that the server has computed, one after another.
export default ({frames, now, body, trail, joints, pause, frames_a_second, colours, status, busy}) => {
  pause.active = matchMedia("(prefers-reduced-motion: reduce)").matches
  let played = 0, before = null, shown = null, shown_data = null

  function show(data, frame) {
    const present = frame === null ? [] : [frame]
    const ends = (axis, which) => present.flatMap(i => which.map(end => data[axis + end][i]))
    const middle = axis => Array.from({length: present.length * (frame + 1)}, (_, i) => (data[axis + 1][i] + data[axis + 2][i]) / 2)
    body.data = {x: ends("x", [0, 1, 2, 3]), y: ends("y", [0, 1, 2, 3])}
    joints.data = {
      x: ends("x", [1, 2]),
      y: ends("y", [1, 2]),
      colour: present.flatMap(() => colours),
      label: present.flatMap(() => ["φ₁", "φ₂"]),
    }
    trail.data = {x: middle("x"), y: middle("y")}
    now.data = Object.fromEntries(now.columns().map(name => [name, present.map(i => data[name][i])]))
  }

  function tick(time) {
    const data = frames.data, count = data.time?.length ?? 0
    // A swimmer that is about to be replaced holds still, which leaves the processor to the map. A tab that was
    // hidden carries on where it stopped.
    if (!pause.active && !status.text.startsWith(busy)) played += Math.min(time - (before ?? time), 200) / 1000 * frames_a_second
    before = time
    const frame = count ? Math.floor(played) % count : null
    if (frame !== shown || data !== shown_data) show(data, frame)
    shown = frame
    shown_data = data
    requestAnimationFrame(tick)
  }
  requestAnimationFrame(tick)
}
