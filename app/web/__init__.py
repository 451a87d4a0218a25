"""What all routes share: request bodies, errors, parameters and the OpenAPI document."""
