import numpy as np

from keadaemon._extraction.arrays import find
from keadaemon._extraction.candidates import SPARE_BITS
from keadaemon._extraction.plus.background import *
from keadaemon._extraction.plus.cleaning import *
from keadaemon._extraction.plus.labels import *
from keadaemon._extraction.tokens import *


def text_features(analysis, candidates, rows, background):
    tokens = analysis.tokens
    flags = tokens.flags
    size = len(flags)
    counts, lengths = candidates.counts[rows], candidates.lengths[rows]
    offsets = counts.cumsum() - counts
    starts = candidates.starts[
        (candidates.offsets[rows] - offsets).repeat(counts) + np.arange(counts.sum())
    ]
    span = lengths.repeat(counts)
    ends = starts + span
    before, first, last, after = flags[starts - 1], flags[starts], flags[ends - 1], flags[ends]

    def total(x):
        return np.add.reduceat(x, offsets, dtype=np.int32)

    def share(x):
        return total(x) / counts

    f = {}
    lc = np.log(counts)
    f["count"] = lc
    f["once"] = counts == 1
    f["count of top"] = lc - lc.max()
    f["length"] = np.full(len(rows), np.log(np.clip(analysis.words, 50, 20000)))
    firsts, lasts = starts[offsets], starts[offsets + counts - 1]
    f["first"] = firsts / size
    f["first log"] = np.log(firsts + 2)
    f["last"] = lasts / size
    f["spread"] = (lasts - firsts) / size
    f["second log"] = np.log(np.where(counts > 1, starts[offsets + (counts > 1)], size) + 2)
    f["mean place"] = np.add.reduceat(starts, offsets) / counts / size
    for n in (20, 80, 300, 1400):
        f[f"in first {n}"] = np.log1p(total(starts <= n))
    f["in end"] = np.log1p(total(starts > 0.88 * size))
    part = starts * 16 // size
    new = np.ones(len(starts), bool)
    new[1:] = part[1:] != part[:-1]
    new[offsets] = True
    f["parts"] = np.log(total(new))
    breaks = np.flatnonzero(flags & PARAGRAPH)
    par = breaks.searchsorted(starts)
    plen = breaks[par] - breaks[par - 1]
    f["headings"] = np.log1p(total(plen < 12))
    f["paragraph start"] = np.log1p(total(starts - breaks[par - 1] < 8))
    f["first paragraph length"] = np.log(np.minimum(plen[offsets], 200))
    stops = np.flatnonzero(flags & (PARAGRAPH | SENTENCE_END))
    sen = stops.searchsorted(starts)
    f["first sentence"] = np.log(np.minimum(sen[offsets], 100))
    f["short sentence"] = share(stops[sen] - stops[sen - 1] < 14)
    left, right = before & ALONE == 0, after & ALONE == 0
    cutl, cutr = before & HYPHEN_AFTER != 0, after & HYPHEN_BEFORE != 0
    whole = left & right & ~cutl & ~cutr
    f["left"], f["right"], f["whole"] = share(left), share(right), share(whole)
    f["whole count"] = np.log1p(total(whole))
    f["whole early"] = np.log1p(total(whole & (starts < 300)))
    f["first left"], f["first right"] = left[offsets], right[offsets]
    f["cut left"], f["cut right"] = share(cutl), share(cutr)
    f["mark before"], f["mark after"] = share(before & WORD == 0), share(after & WORD == 0)
    f["after article"] = share(before & ARTICLE != 0)
    f["after preposition"] = share(before & PREPOSITION != 0)
    f["after verbal"] = share(before & VERBAL != 0)
    f["before article"] = share(after & ARTICLE != 0)
    f["before preposition"] = share(after & PREPOSITION != 0)
    f["before verbal"] = share(after & VERBAL != 0)
    f["before symbol"] = share(after & SYMBOL != 0)
    f["listed"] = share(
        ((before & (WORD | INSIDE | ALONE | ARTICLE | PREPOSITION | SYMBOL)) == WORD | INSIDE)
        | ((after & (WORD | INSIDE | ALONE | ARTICLE | PREPOSITION | SYMBOL)) == WORD | INSIDE)
    )
    f["defines"] = (
        total(
            (after & OPENING_BRACKET != 0)
            & (flags[np.minimum(ends + 1, size - 1)] & ACRONYM != 0)
            & (span > 1)
        )
        > 0
    )
    f["defined"] = (
        total((before & OPENING_BRACKET != 0) & (first & ACRONYM != 0) & (after & WORD == 0)) > 0
    )
    mid = before & (SENTENCE_END | PARAGRAPH) == 0
    f["capital"] = share(first & last & CAPITAL != 0)
    f["capital count"] = np.log1p(total((last & CAPITAL != 0) & (mid | (span > 1))))
    f["acronym first"], f["acronym last"] = share(first & ACRONYM != 0), share(last & ACRONYM != 0)
    f["hyphenated"] = share((span > 1) & ((first & HYPHEN_AFTER) | (last & HYPHEN_BEFORE) != 0))
    f["hyphen last"] = share((span > 1) & (last & HYPHEN_BEFORE != 0))
    cols = np.arange(4)
    inside = cols < lengths[:, None]
    places = np.minimum(firsts[:, None] + cols, size - 1)
    wf = flags[places] * inside
    content = np.maximum((wf & (ALONE | HYPHEN_AFTER | HYPHEN_BEFORE | SYMBOL) != 0).sum(1), 1)
    for n in (1, 2, 3):
        f[f"words {n}"] = content == n
    f["symbol"] = (wf & SYMBOL != 0).any(1)
    f["lone symbol"] = (wf & (SYMBOL | ALONE | HYPHEN_AFTER | HYPHEN_BEFORE) == SYMBOL).any(1)
    f["short first"], f["short last"] = first[offsets] & SHORT != 0, last[offsets] & SHORT != 0
    f["conjunction"] = (
        wf & (WORD | ALONE | ARTICLE | PREPOSITION | SYMBOL | HYPHEN_AFTER | HYPHEN_BEFORE) == WORD
    ).any(1)
    f["inner article"] = (wf & ARTICLE != 0).any(1)
    # context
    at = np.zeros((6, size), np.int32)
    at[candidates.lengths.repeat(candidates.counts), candidates.starts] = candidates.counts.repeat(
        candidates.counts
    )
    f["left extension"] = np.minimum(
        np.maximum.reduceat(at[span + 1, starts - 1], offsets) / counts, 1
    )
    f["right extension"] = np.minimum(
        np.maximum.reduceat(at[span + 1, starts], offsets) / counts, 1
    )
    f["of prefix"] = np.log(np.maximum(at[lengths - 1, firsts], counts)) - lc
    f["of suffix"] = np.log(np.maximum(at[lengths - 1, firsts + 1], counts)) - lc
    wr, found = find(candidates.keys, tokens.stems[places] >> SPARE_BITS)
    found &= inside
    wc = np.log(np.where(found, candidates.counts[wr], counts[:, None]))
    wfirst = np.log(np.where(found, candidates.firsts[wr], firsts[:, None]) + 2)
    r = np.arange(len(rows))
    f["first word count"], f["last word count"] = wc[:, 0], wc[r, lengths - 1]
    nf = np.maximum(found.sum(1), 1)
    f["word count mean"] = (wc * found).sum(1) / nf
    f["word first mean"] = (wfirst * found).sum(1) / nf
    f["word first max"] = (wfirst * found).max(1)
    f["word first min"] = wfirst.min(1)
    if background:
        f["en"] = np.ones(len(rows))
        f["en inner"] = lengths - content
        f["en plural"] = share(last & PLURAL != 0)
        f["en plural first"] = share((first & PLURAL != 0) & (span > 1))
        some = offsets + (counts - 1) * np.arange(3)[:, None] // 2
        h = background.habits(tokens, np.stack([starts[some], ends[some] - 1])).mean(1)
        for i, n in enumerate(HABITS):
            f[f"en first {n}"], f[f"en last {n}"] = h[0, :, i], h[1, :, i]
    return f


def background_features(known, labelled, counts):
    f = {}
    k = np.log(known + 1.0)
    l = np.log(labelled + 0.3)
    for i, n in enumerate(("phrase", "first", "last")):
        f[f"bg {n} df"] = k[i, :, HOLDING]
        f[f"bg {n} burst"] = np.log((known[i, :, REPEATING] + 0.5) / (known[i, :, HOLDING] + 4))
        f[f"bg {n} opening"] = np.log((known[i, :, OPENING] + 0.4) / (known[i, :, HOLDING] + 4))
        f[f"bg {n} label"] = l[i, :, IS]
        f[f"bg {n} within"] = l[i, :, WITHIN]
        f[f"bg {n} rate"] = np.log(
            (labelled[i, :, IS] + (i > 0) * labelled[i, :, WITHIN] + 0.2)
            / (known[i, :, REPEATING] + 2)
        )
    f["bg begins"] = l[1, :, BEGINNING]
    f["bg ends"] = l[2, :, END]
    f["bg coverage"] = np.full(len(counts), (labelled[0, :, IS] > 0).mean())
    f["bg familiar"] = np.full(len(counts), k[1:, :, HOLDING].mean())
    t = counts * (7.3 - k[0, :, HOLDING])
    f["bg tfidf"] = np.log((t + 0.1) / (t.max() + 0.1))
    return f


def collection_features(sheet, usage):
    f = {}
    N = usage.documents
    df = usage.frequency[sheet.parts]
    idf = np.log((N + 1) / df) / np.log(N + 1)
    trust = np.log(min(N, 2000)) / 7
    f["size"] = np.full(len(sheet.keys), trust)
    for i, n in enumerate(("phrase", "first", "last")):
        f[f"idf {n}"] = (idf[i] - 0.6) * min(trust * 2, 1)
    f["df"] = np.log(df[0] * min(1, 2000 / N) + 1)
    t = sheet.counts * idf[0]
    f["tfidf"] = np.log(t / t.max() + 0.003)
    f["tfidf rank"] = np.log(len(t) + 1 - np.sort(t).searchsorted(t, side="right"))
    return f


def label_features(sheet, usage, labels, own):
    f = {}
    L = max(int(labels.documents) - (own is not None), 0)
    scale = min(1, 1000 / max(L, 1))
    c = labels.lookup(sheet.wanted, own)[sheet.parts] * scale
    e = (usage.frequency[sheet.parts] - 1) * (L * scale / max(usage.documents - 1, 1))
    l = np.log1p(c)
    le = np.log1p(e)
    f["lab size"] = np.full(len(sheet.keys), np.log1p(L * scale))
    f["lab is"], f["lab within"], f["lab expected"] = l[0, :, IS], l[0, :, WITHIN], le[0]
    f["lab rate"] = np.log((c[0, :, IS] + 0.2) / (e[0] * 0.05 + 0.2))
    for i, n in ((1, "first"), (2, "last")):
        f[f"lab {n} rate"] = np.log((c[i, :, IS] + c[i, :, WITHIN] + 0.5) / (e[i] * 0.05 + 0.5))
    f["lab begins"], f["lab ends"] = l[1, :, BEGINNING], l[2, :, END]
    return f
