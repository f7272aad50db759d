package encoders

import (
	"bytes"
	"encoding/gob"
	"encoding/json"
	"encoding/xml"
	"fmt"
	"reflect"
	"slices"
	"testing"

	burntsushi "github.com/BurntSushi/toml"
	"github.com/fxamacker/cbor/v2"
	pelletier "github.com/pelletier/go-toml/v2"
	"github.com/stretchr/testify/require"
	"github.com/ugorji/go/codec"
	"github.com/vmihailenco/msgpack/v5"
	"go.mongodb.org/mongo-driver/v2/bson"

	"github.com/alexmap/alexmap/alex"
)

// textEncoders keep every collection.
var textEncoders = []encoder{
	{"json", json.Marshal, json.Unmarshal},
	{"xml", marshalXML, xml.Unmarshal},
	{"BurntSushi", burntsushi.Marshal, burntsushi.Unmarshal},
	{"pelletier", pelletier.Marshal, pelletier.Unmarshal},
	{"msgpack", msgpack.Marshal, msgpack.Unmarshal},
}

// binaryEncoders keep a Map and a Set, and refuse a MultiMap and a SyncMap.
var binaryEncoders = []encoder{
	{"gob", marshalGob, func(data []byte, into any) error { return gob.NewDecoder(bytes.NewReader(data)).Decode(into) }},
	{"cbor", cbor.Marshal, cbor.Unmarshal},
	{"ugorji", marshalUgorji, func(data []byte, into any) error {
		return codec.NewDecoderBytes(data, new(codec.MsgpackHandle)).Decode(into)
	}},
}

var bsonEncoder = encoder{"bson", bson.Marshal, bson.Unmarshal}

// marshalXML names the root element, since the types of these tests have no usable names.
func marshalXML(value any) ([]byte, error) {
	var data bytes.Buffer
	err := xml.NewEncoder(&data).EncodeElement(value, xml.StartElement{Name: xml.Name{Local: "root"}})
	return data.Bytes(), err
}

func marshalGob(value any) ([]byte, error) {
	var data bytes.Buffer
	err := gob.NewEncoder(&data).Encode(value)
	return data.Bytes(), err
}

func marshalUgorji(value any) (data []byte, err error) {
	err = codec.NewEncoderBytes(&data, new(codec.MsgpackHandle)).Encode(value)
	return data, err
}

// omitEmpty is a struct tag that asks each encoder to leave out an empty field.
const omitEmpty = `json:",omitempty,omitzero" yaml:",omitempty" xml:",omitempty" toml:",omitempty" ` +
	`msgpack:",omitempty" cbor:",omitempty" codec:",omitempty" bson:",omitempty"`

// passThrough sends a value through an encoder, as a field of a struct that is passed by
// value. It returns the String of what arrives, or the error from marshaling.
func passThrough(t *testing.T, e encoder, value reflect.Value, tag reflect.StructTag) (string, error) {
	t.Helper()
	holder := reflect.StructOf([]reflect.StructField{
		{Name: "Other", Type: reflect.TypeFor[int]()},
		{Name: "Field", Type: value.Type(), Tag: tag},
	})
	sent, received := reflect.New(holder).Elem(), reflect.New(holder)
	sent.Field(1).Set(value)
	data, err := e.marshal(sent.Interface())
	if err != nil {
		return "", err
	}
	require.NoError(t, e.unmarshal(data, received.Interface()), "%s, %v", e.name, holder)
	return stringOf(received.Elem().Field(1)), nil
}

func stringOf(collection reflect.Value) string {
	if collection.Kind() != reflect.Pointer {
		collection = collection.Addr()
	}
	return fmt.Sprint(collection.Interface())
}

func TestEncodersKeepTheEntriesOrFail(t *testing.T) {
	filled := reflect.ValueOf(recordOf("a", "b \"c\" & d\uffff")).Elem()
	check := func(encoders []encoder, refused ...string) {
		for field, value := range filled.Fields() {
			for _, e := range encoders {
				for _, tag := range []reflect.StructTag{"", omitEmpty} {
					t.Run(e.name+"/"+field.Name, func(t *testing.T) {
						got, err := passThrough(t, e, value, tag)
						if slices.Contains(refused, field.Name) {
							require.Error(t, err)
							return
						}
						require.NoError(t, err)
						require.Equal(t, stringOf(value), got)
					})
				}
			}
		}
	}
	check(yamlEncoders)
	check(textEncoders)
	check(binaryEncoders, "Multi", "Sync", "MultiPtr", "SyncPtr")
	check([]encoder{bsonEncoder}, "Map", "Set", "Multi", "Sync", "MapPtr", "SetPtr", "MultiPtr", "SyncPtr")
}

func TestEncodersTakeAZeroMapAndANilOne(t *testing.T) {
	for _, e := range slices.Concat(allYAMLEncoders, textEncoders, binaryEncoders) {
		for _, value := range []any{alex.Map[int, int]{}, alex.Set[int]{}, (*alex.Map[int, int])(nil)} {
			got, err := passThrough(t, e, reflect.ValueOf(value), "")
			require.NoError(t, err, e.name)
			require.Equal(t, "{}", got, e.name)
		}
	}
}

func TestAnEmptyXMLElementHasNoEntries(t *testing.T) {
	got := recordOf(1)
	require.NoError(t, xml.Unmarshal([]byte("<r><Map></Map><Set/><Multi> </Multi><Sync/></r>"), got))
	require.Equal(t, recordOf(1).text(), got.text())
}

func TestYAMLRefusesToInlineAMap(t *testing.T) {
	var inlined struct {
		Map alex.Map[int, int] `yaml:",inline"`
	}
	inlined.Map.Set(1, 1)
	for _, e := range yamlEncoders[:4] { // goccy calls the marshaler of an inlined field
		_, err := e.marshal(inlined)
		require.ErrorContains(t, err, "would lose the entries", e.name)
	}
}

func TestASetAsAKeyIsNestedInJSON(t *testing.T) {
	bySize := alex.NewMap[*alex.Set[int], string](func(a, b *alex.Set[int]) int { return a.Len() - b.Len() })
	bySize.Set(&recordOf(1, 2).Set, "a")
	data, err := json.Marshal(bySize)
	require.NoError(t, err)
	require.Equal(t, `[[[1,2],"a"]]`, string(data))
}
