"""The notebook's copy of the explorer's plot. `test_browser.py` reloads a real page."""

import dirstat


def test_the_widget_says_so_where_a_reloaded_page_cannot_update_the_copy():
    explorer = dirstat.datasets.osler().sph.groupby("polarity").explore()
    notice = explorer.children[-1]
    explorer._snapshot.handle({"type": "loaded"})
    assert notice.layout.display == "none"
    explorer._snapshot.handle({"type": "failed"})
    assert notice.layout.display is None
    assert "keeps the plot from before" in notice.value
