"""The keys that a JSON schema of study files allows."""


def key_paths(schema):
    """Paths such as `states.*.recovery.mu`, and `attribution=incidence` for a word that a key may take.

    `*` is a name of the user's choice. Entries of a list have the list's path.
    """

    def below(node, path):
        if "$ref" in node:
            yield from below(schema["$defs"][node["$ref"].rpartition("/")[2]], path)
        for form in [*node.get("anyOf", []), *node.get("oneOf", []), *node.get("allOf", []), node.get("items")]:
            if isinstance(form, dict):
                yield from below(form, path)
        for word in node.get("enum", []):
            yield f"{'.'.join(path)}={word}"
        for key, child in node.get("properties", {}).items():
            if key != "<<":
                yield ".".join([*path, key])
                yield from below(child, [*path, key])
        for child in [node.get("additionalProperties"), *node.get("patternProperties", {}).values()]:
            if isinstance(child, dict):
                yield from below(child, [*path, "*"])

    return set(below(schema, []))
