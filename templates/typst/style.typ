<# The functions that the body is written in. Each block takes its level of indent, and whether
   it must stay on the same page as the next. #>
#set text(font: "New Computer Modern", size: 11pt, lang: "en", hyphenate: false, overhang: false)
#set text(ligatures: false) // or -- in a name would become a dash
#set par(justify: true, linebreaks: "simple", leading: 0.62em, spacing: 1.15em)
#show raw: set text(size: 9pt)

#let zg-block(indent, keep, body, above: auto, beside: 0mm, breakable: false) = block(
  width: 100%,
  inset: (left: indent * 8mm, right: beside),
  above: above,
  sticky: keep,
  breakable: breakable,
  body,
)

// Shrinks what is wider than the line or too tall for a page.
#let zg-fit(body) = layout(room => {
  let (width, height) = measure(body)
  if width <= room.width and height <= 200mm { body } else {
    let factor = calc.min(room.width / width, 200mm / height)
    align(center, scale(factor * 100%, reflow: true, block(width: width, height: height, body)))
  }
})

#let zg-aside(body, beside) = place(top + right, dx: beside, text(10pt, body))

#let zg-heading(indent, keep, title, aside) = zg-block(indent, keep, above: 26pt, beside: 26mm, {
  set par(justify: false)
  zg-aside(move(dy: 1.3pt, strong(aside)), 26mm)
  text(12pt, weight: "bold", title)
})

#let zg-subheading(indent, keep, title, aside) = zg-block(indent, keep, above: 17pt, beside: 26mm, {
  if aside != "" { zg-aside(aside, 26mm) }
  strong(title)
})

#let zg-paragraph(indent, keep, label, aside, body, breakable: false) = zg-block(
  indent,
  keep,
  above: if label == "" { auto } else { 15pt },
  beside: if aside == "" { 0mm } else { 22mm },
  breakable: breakable,
  {
    if aside != "" { zg-aside("[" + aside + "]", 22mm) }
    if label != "" { h(-8mm) + box(width: 8mm, label) }
    body
  },
)

#let zg-display(indent, keep, formula) = zg-block(indent, keep, above: 0.95em, formula)

#let zg-picture(indent, keep, picture) = zg-block(indent, keep, align(center, picture))

#let zg-answer(indent, keep, label, aside, lines) = zg-block(indent, keep, grid(
  columns: (if label == "" { 0mm } else { 8mm }, 1fr, if aside == "" { 0mm } else { 22mm }),
  align: (horizon + left, horizon + left, horizon + right),
  strong(label),
  {
    show math.equation: set align(left)
    block(stroke: 0.7pt, inset: 2.6mm, lines.join())
  },
  if aside != "" { text(10pt, "[" + aside + "]") },
))

#let zg-typed(indent, keep, lines) = zg-block(indent + 0.5, keep, breakable: true, {
  set par(justify: false)
  lines.map(raw).join(linebreak())
})

#let zg-blank(width) = box(width: width, move(dy: 2pt, line(length: 100%, stroke: 0.4pt)))

// What is left over on a page goes to the rooms on it. An empty block would not end a
// run of sticky ones, hence the space in it.
#let zg-room(indent, keep, height, name, prompt) = {
  block(height: height, spacing: 0pt, breakable: false, sticky: keep or prompt != none)[~]
  v(1fr)
  if prompt != none { zg-block(indent, keep, [*#name:*#h(1em)#prompt #zg-blank(1fr)]) }
}

#let zg-choices(indent, keep, options) = zg-block(indent, keep, {
  set par(justify: false)
  let tick = box(width: 7pt, height: 7pt, stroke: 0.4pt)
  options.map(option => [#tick~#option]).join([#h(1.7em) ])
})

#let zg-fields(indent, keep, fields) = zg-block(indent, keep, above: 22pt, {
  set par(justify: false)
  let set-out = fields.map(((name, value)) => {
    [*#name:*~#if value == "" { zg-blank(70mm) } else { value }]
  })
  set-out.at(0, default: none)
  if fields.len() > 1 { [#h(1fr)#h(1.7em) #box(set-out.slice(1).join([#h(1.7em) ]))] }
})

#let zg-table(indent, keep, widths, header, cells) = zg-block(indent, keep, breakable: true, {
  set par(justify: false)
  let rule = table.hline(stroke: 0.4pt)
  let head = if header { widths.len() } else { 0 }
  align(center, table(
    columns: widths.map(width => width + 4mm),
    align: left,
    inset: (x: 2mm, y: 5.5pt),
    stroke: none,
    rule,
    ..if header { (table.header(..cells.slice(0, head), rule),) },
    ..cells.slice(head),
    rule,
  ))
})
