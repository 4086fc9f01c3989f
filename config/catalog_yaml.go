package config

import (
	"fmt"

	"go.yaml.in/yaml/v4"
)

// YAML prints the catalog as a file that ParseCatalog reads back.
func (c Catalog) YAML() ([]byte, error) {
	var root yaml.Node
	if err := root.Encode(c); err != nil {
		return nil, fmt.Errorf("print the catalog: %w", err)
	}
	inlineShortLists(&root)
	return yaml.Dump(&root, yaml.WithIndent(2), yaml.WithCompactSeqIndent(false), yaml.WithLineWidth(-1))
}

func inlineShortLists(node *yaml.Node) {
	const maxWidth = 80
	width, flat := 0, true
	for _, child := range node.Content {
		inlineShortLists(child)
		width += len(child.Value) + len(", ")
		flat = flat && child.Kind == yaml.ScalarNode
	}
	if node.Kind == yaml.SequenceNode && flat && width <= maxWidth {
		node.Style = yaml.FlowStyle
	}
}
