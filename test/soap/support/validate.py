"""Validates SOAP envelopes against a WSDL's own schemas, with libxml2.

Reads {"wsdl": path, "messages": {label: xml}} and prints {"rejected": reason} or {"errors": {label: reason}}.
"""
import json
import os
import re
import sys
import tempfile
from pathlib import Path

from lxml import etree

XS = "{http://www.w3.org/2001/XMLSchema}"
WSDL = "{http://schemas.xmlsoap.org/wsdl/}"
parser = etree.XMLParser(no_network=True, resolve_entities=False)


def parse(xml):
    """libxml2 refuses a namespace that holds a {{placeholder}}."""
    return etree.fromstring(re.sub(rb"\{\{(\w+)\}\}", rb"\1", xml), parser)


def definitions(path, seen):
    if path not in seen:
        seen[path] = parse(Path(path).read_bytes())
        for link in seen[path].iterfind(WSDL + "import"):
            definitions(beside(path, link.get("location")), seen)
    return seen


def beside(path, location):
    return os.path.normpath(os.path.join(os.path.dirname(path), location))


def load(wsdl, folder):
    """libxml2 reads one file for each namespace, so each gets a file that includes all its schemas."""
    files, parts, done = {}, [], {}

    def add(schema, path, key):
        if key in done:
            return done[key]
        done[key] = target = os.path.join(folder, f"{len(done)}.xsd")
        schema = etree.fromstring(etree.tostring(schema), parser)
        for link in list(schema.iterchildren(XS + "import", XS + "include")):
            location = link.attrib.pop("schemaLocation", None)
            if not location or location.startswith("http"):
                continue
            file = beside(path, location)
            root = parse(Path(file).read_bytes())
            saved = add(root, file, file)
            if link.tag == XS + "include":
                link.set("schemaLocation", saved)
            elif saved not in files.setdefault(root.get("targetNamespace"), []):
                files[root.get("targetNamespace")].append(saved)
        # Schemas inside one WSDL often use each other without saying so, which libxml2 would refuse.
        known = {schema.get("targetNamespace"), XS[1:-1], ""} | {link.get("namespace") for link in schema.findall(XS + "import")}
        for namespace in sorted({uri for node in schema.iter(XS + "*") for uri in node.nsmap.values()} - known):
            schema.insert(0, etree.Element(XS + "import", namespace=namespace))
        # Open content is made up, so it has no declaration to be checked against.
        for wildcard in schema.iter(XS + "any"):
            if wildcard.get("processContents", "strict") == "strict":
                wildcard.set("processContents", "lax")
        # libxml2 cannot hold a decimal of more than 24 digits.
        for bound in list(schema.iter(XS + "minInclusive", XS + "maxInclusive")):
            if sum(map(str.isdigit, bound.get("value"))) > 24:
                bound.getparent().remove(bound)
        etree.ElementTree(schema).write(target)
        return target

    for path, root in definitions(wsdl, {}).items():
        stray = root.findall(f"{WSDL}types/{XS}import")
        if stray:
            etree.SubElement(root, XS + "schema").extend(stray)
        for index, schema in enumerate(root.iter(XS + "schema")):
            saved = add(schema, path, path if schema is root else (path, index))
            files.setdefault(schema.get("targetNamespace"), []).append(saved)
        parts += [part for part in root.iter(WSDL + "part") if part.get("type")]

    driver = etree.Element(XS + "schema")
    for index, (namespace, paths) in enumerate(files.items()):
        if namespace:
            group = etree.Element(XS + "schema", targetNamespace=namespace)
            for path in paths:
                etree.SubElement(group, XS + "include", schemaLocation=path)
            location = os.path.join(folder, f"group{index}.xsd")
            etree.ElementTree(group).write(location)
            etree.SubElement(driver, XS + "import", namespace=namespace, schemaLocation=location)
    for path in files.get(None, []):
        etree.SubElement(driver, XS + "include", schemaLocation=path)
    # An rpc part has a type but no element, so it is given one, named after its message.
    for part in parts:
        name = f"{part.getparent().get('name')}.{part.get('name')}"
        etree.SubElement(driver, XS + "element", name=name, type=part.get("type"), nsmap=part.nsmap)
    location = os.path.join(folder, "driver.xsd")
    etree.ElementTree(driver).write(location)
    return etree.XMLSchema(etree.parse(location, parser))


def rpc_messages(wsdl):
    """The message behind each rpc wrapper element."""
    names = {}
    for root in definitions(wsdl, {}).values():
        if any(node.get("style") == "rpc" for node in root.iter("{*}binding")):
            for operation in root.iterfind(f"{WSDL}portType/{WSDL}operation"):
                for direction, suffix in (("input", ""), ("output", "Response")):
                    for use in operation.iterfind(WSDL + direction):
                        names[operation.get("name") + suffix] = use.get("message").split(":")[-1]
    return names


def payloads(xml, rpc):
    for node in parse(xml.encode()).iterfind("*/*"):
        message = rpc.get(etree.QName(node).localname)
        if not message:
            yield node
            continue
        for part in node:
            if not etree.QName(part).namespace:
                part.tag = f"{message}.{part.tag}"
            yield part


def main():
    job = json.load(sys.stdin)
    with tempfile.TemporaryDirectory() as folder:
        try:
            schema = load(job["wsdl"], folder)
        except etree.XMLSchemaParseError as error:
            return {"rejected": str(error)}
    rpc, errors = rpc_messages(job["wsdl"]), {}
    for label, xml in job["messages"].items():
        for node in payloads(xml, rpc):
            if not schema.validate(etree.fromstring(etree.tostring(node), parser)):
                errors[label] = schema.error_log[0].message
    return {"errors": errors}


print(json.dumps(main()))
