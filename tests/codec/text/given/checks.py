from ebk_codec.geometry import transformed


def assert_placed(page, truth):
    """The page has just these words, and the middle of each comes from its box on the scan."""
    assert [word.text for word in page.words] == [word.text for word in truth]
    for word, true in zip(page.words, truth, strict=True):
        middle = (word.box[0] + word.box[2]) / 2, (word.box[1] + word.box[3]) / 2
        x, y = transformed(middle, page.source.to_scan)
        assert true.box[0] - 1 <= x <= true.box[2] + 1 and true.box[1] - 2 <= y <= true.box[3] + 2, word
