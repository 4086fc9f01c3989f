package releases

import (
	"bytes"
	"encoding/json"
	"math/rand/v2"
	"os/exec"
	"testing"

	"keybridge/test/testdb"
)

func TestVersionsAreOrderedAsPHPOrdersThem(t *testing.T) {
	if _, err := exec.LookPath("php"); err != nil {
		testdb.Missing(t, "php")
	}
	words := []string{
		"0", "0", "1", "1", "2", "02", "9", "10", "9223372036854775807", "99999999999999999999",
		"dev", "develop", "a", "alpha", "b", "beta", "Beta", "build", "RC", "rc", "Rc", "p", "pl", "pre", "v", "hotfix",
	}
	separators := []string{".", ".", ".", "-", "-", "_", "+", "", "", " ", "..", ".-", " - ", "~"}
	random := rand.New(rand.NewPCG(1, 2))
	extend := func(version string, most int) string {
		for range random.IntN(most + 1) {
			version += separators[random.IntN(len(separators))] + words[random.IntN(len(words))]
		}
		return version
	}
	// A shared start takes the comparison past the first part.
	pairs := [][2]string{{"", ""}, {"", "dev"}, {"1", ""}, {"v2.0", "1.0"}}
	for range 50_000 {
		start := extend(words[random.IntN(len(words))], 2)
		pairs = append(pairs, [2]string{extend(start, 3), extend(start, 3)}, [2]string{start, extend(words[random.IntN(len(words))], 2)})
	}

	input, _ := json.Marshal(pairs)
	php := exec.CommandContext(t.Context(), "php", "-d", "memory_limit=-1", "-r",
		`echo json_encode(array_map(fn($pair) => version_compare(...$pair), json_decode(stream_get_contents(STDIN))));`)
	php.Stdin = bytes.NewReader(input)
	output, err := php.Output()
	var orders []int
	if err != nil || json.Unmarshal(output, &orders) != nil || len(orders) != len(pairs) {
		t.Fatalf("php: %v: %.200s", err, output)
	}
	for i, pair := range pairs {
		if got := Compare(pair[0], pair[1]); got != orders[i] {
			t.Fatalf("%q: got %d, and PHP %d", pair, got, orders[i])
		}
		if same := versionKey(pair[0]) == versionKey(pair[1]); same != (orders[i] == 0) {
			t.Fatalf("%q: the same key: %t, and PHP gives %d", pair, same, orders[i])
		}
	}
}
