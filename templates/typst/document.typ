<# The page, its footer and the title. The look of the body is in style.typ. #>
<% include "typst/style.typ" %>

#set document(title: << title >>, date: none)
#set page(
<% if page_size == "letter" %>
  paper: "us-letter",
  margin: (x: 27.95mm, top: 22mm, bottom: 26mm),
<% else %>
  paper: "a4",
  margin: (x: 25mm, top: 22mm, bottom: 26mm),
<% endif %>
  footer: context text(10pt, grid(
    columns: (30%, 70%),
    align: (left, right),
    << page_number >>,
    query(<zg-footer>).map(found => found.value).join(),
  )),
)
// Kept out of the page's settings: while those stay the same, Typst reuses its work on other papers.
#metadata(<< footer >>) <zg-footer>

#align(center, {
  set par(justify: false)
  if << course >> != "" { block(text(12pt, << course >>)) }
  block(above: 12pt, text(17pt, weight: "bold", << title >>))
  if << subtitle >> != "" { block(above: 12pt, << subtitle >>) }
})
#block(below: 14pt, line(length: 100%, stroke: 0.8pt))

<< body >>
