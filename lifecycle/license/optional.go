package license

// Optional is a value that a request may leave out.
type Optional[T any] struct {
	Set   bool
	Value T
}

// Some gives an Optional that is set.
func Some[T any](value T) Optional[T] {
	return Optional[T]{Set: true, Value: value}
}
