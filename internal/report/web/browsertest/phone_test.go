package browsertest

import (
	"strings"
	"testing"

	"github.com/chromedp/chromedp"
	"github.com/chromedp/chromedp/kb"
)

// clipped lists the text of a result that the window, a scrolling box or a field cuts off at its side, and the
// numbers that are broken over two lines. A number that has lost its last digits reads as another number.
const clipped = `{
	const found = [], walker = document.createTreeWalker($(".result"), NodeFilter.SHOW_TEXT), range = document.createRange();
	for (const fold of document.querySelectorAll("details")) fold.open = true;
	while (walker.nextNode()) {
		const node = walker.currentNode;
		range.selectNodeContents(node);
		const text = range.getBoundingClientRect();
		for (let box = node.parentElement; box && text.width > 0; box = box.parentElement) {
			const edges = box.getBoundingClientRect(), limits = getComputedStyle(box).overflowX !== "visible" || box.matches("html, .card");
			if (limits && (text.left < edges.left - 0.5 || text.right > edges.right + 0.5)) found.push(node.parentElement.closest("td, th, text, dd, p")?.textContent);
		}
		for (const number of node.parentElement.closest("td, dd, .answer") && !node.parentElement.closest("#method") ? node.data.matchAll(/[\d.×−]{2,}/g) : []) {
			range.setStart(node, number.index);
			range.setEnd(node, number.index + number[0].length);
			if (range.getClientRects().length > 1) found.push("broken: " + number[0]);
		}
	}
	for (const field of document.querySelectorAll(".result input[type=number]")) {
		if (field.scrollWidth > field.clientWidth) found.push("field: " + field.value);
	}
	return [...new Set(found)].join(" | ");
}`

func TestNoNumberIsClippedOnAPhone(t *testing.T) {
	p := open(t, nil)
	p.see("#verdict", "No faults")
	check := func() {
		t.Helper()
		for _, width := range []int64{390, 320, 660, 850} {
			p.do(chromedp.EmulateViewport(width, 800))
			if found := p.eval("%s", clipped); found != "" {
				t.Errorf("at %d pixels, %s has: %s", width, p.eval("document.title"), found)
			}
		}
	}
	for _, document := range []string{
		`{"name": "Plate", "parameters": {"youngs_modulus_of_steel": {"interval": [1.85e11, 2.15e11], "unit": "N/m²"}},
			"variables": {"x": {"distribution": "normal", "mean": "youngs_modulus_of_steel", "std": 1e10}}, "failure": "x < 1.6e11"}`,
		`{"name": "Narrow", "variables": {"x": {"distribution": "normal", "mean": [-1.234567891e-11, -1.234567871e-11], "std": 1e-19}},
			"failure": "x > -1.23456785e-11", "analysis": {"moments": ["x"], "moment_order": 3}}`,
		`{"name": "Box", "parameters": {"c": {"fuzzy": [-1.23456e11, -1.23455e11, -1.23454e11]}}, "failure": "x > c", "analysis": {"target_cov": 0.3, "curve_points": 3, "alpha_levels": [0, 1]},
			"variables": {"x": {"distribution": "pbox", "envelope": [{"distribution": "normal", "mean": [-1.23459e11, -1.23458e11], "std": 1e6}]}}}`,
		`{"name": "Field", "failure": "max(w) > 1.85004e11", "analysis": {"method": "vertex", "target_cov": 0.3},
			"processes": {"w": {"type": "field", "kernel": "exponential", "length": 1, "grid": {"length": 1, "points": 4},
			"marginal": {"distribution": "pbox", "envelope": [{"distribution": "normal", "mean": [1.85e11, 1.85001e11], "std": 1e6}]}}}}`,
	} {
		p.do(chromedp.Navigate(p.url))
		p.replace("", document)
		p.press("#solve", kb.Enter)
		p.see("#bounds", "")
		check()
		p.do(chromedp.Navigate(strings.Replace(p.eval("location.href"), "#/", "", 1) + "/report"))
		p.see("#problem", "")
		check()
	}
}
