package models

import "keybridge/config"

// Product is a product as the catalog defines it, without its plans.
type Product struct {
	ID         int64
	Slug       string
	Definition config.Product `gorm:"serializer:json"`
}

// Plan is a plan as the catalog defines it.
type Plan struct {
	ID         int64
	ProductID  int64
	Slug       string
	Position   int
	Definition config.Plan `gorm:"serializer:json"`
}
