from gphh.analysis.names import short_labels
from gphh.analysis.table import Cell, Table, latex, markdown

ROW = [Cell("[a]|<b>_$\\x{}%--\n&"), Cell("1.5", "1†", "± 0.1", strong=True)]


def test_markdown_keeps_names_as_text():
    assert markdown(Table("T", "C", ["*name*", "cost"], [ROW])).splitlines()[4:] == [
        r"| \*name\* | cost |",
        "| :-- | --: |",
        r"| \[a\]\|\<b\>\_\$\\x{}%-- \& | **1.5**<sup>1†</sup> ± 0.1 |",
    ]


def test_latex_keeps_names_as_text():
    assert (
        r"{[}a{]}\textbar{}\textless{}b\textgreater{}\_\$\textbackslash{}x\{\}\%-{}- \& & "
        r"\textbf{1.5}\textsuperscript{1\dag{}} $\pm$ 0.1 \\"
    ) in latex(Table("T", "C", ["name", "cost"], [ROW])).splitlines()


def test_a_long_latex_table_breaks_across_pages():
    assert r"\begin{longtable}{lr}" in latex(Table("T", "C", ["name", "cost"], [ROW] * 41))


def test_labels_are_short_and_distinct():
    names = ["plain", "a" * 99 + "1" + "z" * 99, "a" * 99 + "2" + "z" * 99, "a\nb", "[4] a b", ""]
    assert list(short_labels(names, width=14).values()) == [
        "plain",
        "[2] aaaaaa…zzz",
        "[3] aaaaaa…zzz",
        "[4] a b",
        "[5] [4] a b",
        "[6]",
    ]
