# Sourced by .ci/run. The SOAP tests check the gateway against Spyne, libxml2 (through lxml) and xmlsec1.
if ! { /usr/bin/python3 -c 'import spyne, lxml' && command -v xmlsec1 && command -v openssl; } >/dev/null 2>&1; then
  apt-get update -qq &&
    DEBIAN_FRONTEND=noninteractive apt-get install -y -qq python3-spyne python3-lxml xmlsec1 openssl ||
    echo 'The tools for the SOAP tests could not be installed.' >&2
fi
