// Package encoders tests the maps and sets of package alex with other people's encoders:
// YAML, TOML, CBOR, MessagePack and BSON. It is a module of its own, outside the
// workspace, so that no other module requires them. Run it with GOWORK=off.
package encoders
