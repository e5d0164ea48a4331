"""Results as text, as HTML and as plots."""

import html.parser
import io

import matplotlib.figure
import pytest

AWKWARD = {"a1": "<img src=x onerror=alert(1)>", "b1": r"$\frac{$ & $", "c1": "red\x1b[31m"}


class Page(html.parser.HTMLParser):
    def __init__(self, markup):
        super().__init__()
        self.tags, self.text = set(), ""
        self.feed(markup)

    def handle_starttag(self, tag, attrs):
        self.tags.add(tag)

    def handle_data(self, data):
        self.text += data


@pytest.fixture
def awkward(client, frame, name):
    client.append(name, frame.rename(columns=AWKWARD))
    return client.session(name)


def saved_fit(session):
    session.cluster(3, save="f")
    return session.fit("f")


def new_axes():
    return matplotlib.figure.Figure().add_subplot()


@pytest.mark.parametrize(
    "show", [lambda s: s.cluster(3), lambda s: s.chi(), lambda s: s.damex(), saved_fit]
)
def test_names_stay_text(awkward, show):
    result = show(awkward)
    page = Page(result._repr_html_())
    assert page.tags == {"div", "p", "b", "table", "tr", "th", "td"}
    assert all(name in page.text for name in AWKWARD.values())
    assert r"red\x1b[31m" in repr(result)
    assert "\x1b" not in repr(result)


def test_text_is_a_table_of_faces(client, frame):
    result = client.cluster(frame, 3)
    heading, header, *rows = repr(result).splitlines()
    assert heading.startswith("3 clusters of the 100 extremes in 1,000 rows of 7 columns")
    assert header.split() == ["cluster", "size", "share", "episodes", "far_tail", "face"]
    assert [row.split(maxsplit=5)[5] for row in rows] == [", ".join(f) for f in result.faces]


def test_heat_maps_keep_names_with_their_values(awkward):
    result, chi = awkward.cluster(3), awkward.chi()
    for table, ax in (
        (result.centroids, result.plot(new_axes())),
        (chi.matrix, chi.plot(new_axes())),
    ):
        ax.figure.savefig(io.BytesIO())  # Fails if a name is taken for a formula.
        names = [tick.get_text().replace(r"\x1b", "\x1b") for tick in ax.get_xticklabels()]
        drawn = ax.images[0].get_array()[:, names.index(AWKWARD["b1"])]
        assert sorted(drawn) == sorted(table[AWKWARD["b1"]])


def test_curves_draw_the_results_numbers(session):
    sweep, damex = session.sweep(max_k=5, face_angles=[0.2]), session.damex()
    assert "Suggested k = 3" in repr(sweep)
    assert list(sweep.plot("largest_face", new_axes()).lines[0].get_ydata()) == list(
        sweep.points["largest_face"]
    )
    assert list(sweep.plot("cost", new_axes()).lines[0].get_ydata()) == list(sweep.points["cost"])
    assert list(damex.plot(new_axes()).lines[0].get_ydata()) == list(damex.curve["faces"])
    with pytest.raises(ValueError, match="mean_cosine"):
        sweep.plot("costs", new_axes())
