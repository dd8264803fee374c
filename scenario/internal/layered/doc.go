// Package layered decodes configuration into tagged structs, one layer over another, and remembers where each
// value came from. A layer is one source of values, such as the defaults, a file, or the settings of one call.
//
// Each key is a field of the type [Value], and each section of keys is a nested struct. [Decode] applies one
// parsed tree to the struct: maps are merged key by key, and a list replaces the earlier list. Decoding is
// strict. It reports every unknown key and every value that has the wrong type or is out of range.
//
// These tags describe a field:
//
//	key:"n"          the key's name; with key:"n,required" it must be given
//	doc:"…"          its description
//	min:"1" max:"8"  inclusive limits on each number in it, in seconds for a duration
//	above:"0"        an exclusive lower limit
//	enum:"a b"       the words that it accepts
//	entry:"k"        for a list of [Named], that each entry is written name: {k: number}
//
// A number with max:"1" may also be written as a percentage. The same tags drive [Encode], which writes a
// struct as YAML, and [Schema], which describes it to editors.
package layered
