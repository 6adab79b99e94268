// The monitoring report's layout. All content arrives as JSON strings, which Typst never reads as markup.
#let doc = json(bytes(sys.inputs.document))
#let green = rgb("#24513f")
#let pale = rgb("#eef4f0")
#let grey = luma(90)
#let hair = 0.4pt + luma(200)

#set document(title: "Monitoring report: " + doc.plant + ", " + doc.period,
  date: datetime(year: doc.date.at(0), month: doc.date.at(1), day: doc.date.at(2)))
#set text(font: "Libertinus Serif", size: 10.5pt, lang: "en", number-width: "tabular")
#set page(paper: "a4", margin: (x: 20mm, top: 24mm, bottom: 22mm),
  header: context if counter(page).get().first() > 1 {
    set text(size: 8.5pt, fill: grey)
    doc.plant; h(1fr); "Monitoring report, " + doc.period + " (" + doc.status + ")"
  },
  footer: context {
    set text(size: 8.5pt, fill: grey)
    doc.warning; h(1fr); counter(page).display("1 / 1", both: true)
  },
  background: if doc.status == "draft" { rotate(-40deg, text(110pt, fill: luma(240), "DRAFT")) })
#set heading(numbering: "A.1")
#show heading: set text(fill: green)
#show heading.where(level: 1): set block(above: 1.9em, below: 0.9em)
#show heading.where(level: 2): set block(above: 1.5em, below: 0.8em)

#let facts(rows) = table(columns: (42mm, 1fr), stroke: (x, y) => (bottom: hair), inset: (x: 3pt, y: 4.5pt),
  ..rows.map(row => (text(fill: grey, row.at(0)), row.at(1))).flatten())

#let rows-table(item) = {
  set text(size: 8.8pt)
  let last = item.rows.len()
  show table.cell: cell => if cell.y == 0 or (item.total and cell.y == last) { strong(cell) } else { cell }
  set table.cell(breakable: false)
  table(columns: item.widths.map(width => width * 1fr), inset: (x: 3.5pt, y: 4pt),
    align: (x, y) => if item.right.at(x) { right } else { left },
    stroke: (x, y) => (bottom: if y == 0 { 0.7pt + green } else { hair }),
    fill: (x, y) => if y == 0 { pale },
    table.header(..item.headers), ..item.rows.flatten())
  if item.note != "" { text(fill: grey, item.note) }
}

#let equation(row) = block(breakable: false, below: 0.9em, {
  set par(leading: 0.5em)
  text(size: 9.5pt, row.at(0))
  if row.at(1) != "" { block(above: 0.4em, width: 100%, inset: (left: 7pt, y: 2pt), stroke: (left: 1.2pt + pale.darken(20%)), {
    set text(font: "DejaVu Sans Mono", size: 7.6pt)
    row.at(1)
    if row.at(2) != "" { linebreak(); text(fill: grey, row.at(2)) }
    linebreak(); strong(row.at(3))
  }) }
})

#let chart(item) = block(breakable: false, width: 100%, {
  let top = calc.max(1e-12, ..item.rows.map(row => calc.abs(row.at(1))))
  let colour(value) = if value < 0 { rgb("#b5533c") } else { green.lighten(15%) }
  text(size: 9.5pt, weight: "bold", item.title)
  if item.kind == "bars" {
    set text(size: 9pt)
    grid(columns: (auto, 1fr, auto), gutter: 5pt, align: (left + horizon, left + horizon, right + horizon),
      ..item.rows.map(row => (row.at(0),
        rect(width: 100% * calc.abs(row.at(1)) / top, height: 9pt, fill: colour(row.at(1))), row.at(2))).flatten())
  } else {
    set text(size: 5.8pt)
    grid(columns: item.rows.map(_ => 1fr), rows: (27mm, auto), column-gutter: 1.5pt, row-gutter: 3pt, align: center + bottom,
      ..item.rows.map(row => stack(spacing: 2pt, box(row.at(2)),
        rect(width: 100%, height: 23mm * calc.abs(row.at(1)) / top, fill: colour(row.at(1))))),
      ..item.rows.map(row => text(fill: grey, row.at(0))))
  }
})

#v(12mm)
#text(size: 26pt, fill: green, weight: "bold", "Monitoring report")
#v(-4mm)
#text(size: 16pt, doc.plant)
#v(2mm)
#block(width: 100%, fill: pale, inset: 12pt, radius: 3pt, {
  text(fill: grey, "Emission reductions claimed for " + doc.period); linebreak()
  v(1pt); text(size: 24pt, weight: "bold", fill: green, doc.claim)
})
#facts(doc.facts)
#v(3mm)
#outline(depth: 1, title: none)
#pagebreak()

#for item in doc.blocks {
  if item.kind == "heading" { heading(level: item.level, item.text) }
  else if item.kind == "paragraph" { par(item.text) }
  else if item.kind == "facts" { facts(item.rows) }
  else if item.kind == "table" { rows-table(item) }
  else if item.kind == "equations" { item.rows.map(equation).join() }
  else if item.kind == "grid" { grid(columns: (1fr, 1fr), gutter: 8mm, ..item.charts.map(chart)) }
  else { chart(item) }
}
