openapi: 3.0.3
info: { title: Keybridge, version: "1" }
paths: {}
