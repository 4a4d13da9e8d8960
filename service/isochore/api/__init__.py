"""The HTTP service: routes, schemas, errors and limits. It holds no physics."""
