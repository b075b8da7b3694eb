# Filters that jaq lacks, or answers otherwise than jq 1.8. A later definition hides an earlier one.
# The syntax here has jaq's own meaning. Names that start with _ are for rewrite.rs, or in natives.rs.

def _refuse($what): error("\(type) \(_tojson[:60]) \($what)");
def tojson: _tojson;
def fromjson: _fromjson;
def tostring: if isstring then . else _tojson end;
def tonumber: if isnumber then . else _tonumber end;
def toboolean:
  if isboolean then . elif . == "true" or . == "false" then . == "true"
  else _refuse("is not a boolean") end;
def _key: if isstring then . else _refuse("cannot be a key") end;

# Arithmetic. The right side varies more slowly than the left.
def _add(left; $right): left + $right | _whole;
def _subtract(left; $right): left - $right | _whole;
def _multiply(left; $right):
  left | if isstring and ($right | isnumber) then (if $right < 0 then null else . * ($right | floor) // "" end)
  else . * $right | _whole end;
def _divide(left; $right):
  left | if isnumber and $right == 0 then _refuse("cannot be divided by zero") else . / $right | _whole end;
def _remainder(left; $right): (left | trunc | _whole) % ($right | trunc | _whole);
def _floor: floor | _whole;
def _ceil: ceil | _whole;
def _round: round | _whole;
def _sqrt: sqrt | _whole;
def _pow($base; $power): pow($base; $power) | _whole;
def abs: if isnumber and . < 0 then -. elif . == null or isboolean then _refuse("has no absolute value") end;

# Indexing.
def _at($key):
  if ($key | isnumber) and (isarray or . == null) then .[$key | trunc | _whole]
  elif ($key | isstring) or (isarray and ($key | isarray)) or (($key | isobject) and (isobject | not)) then .[$key]
  else _refuse("cannot be indexed with \($key | _tojson)") end;
def _index(of; $key; $optional): of | if $optional then _at($key)? else _at($key) end;
def _between($from; $to):
  if . == null then .[{start: $from, end: $to}]
  else .[($from | if . then _floor end):($to | if . then _ceil end)] end;
def _slice(of; $from; $to; $optional): of | if $optional then _between($from; $to)? else _between($from; $to) end;
def first: _at(0);
def last: _at(-1);
def nth($at): _at($at);
def getpath($path): reduce $path[] as $key (.; _at($key));
def _has($key):
  if isarray and ($key | isnumber) then $key >= 0 and $key < length
  elif (isobject and ($key | isstring)) or . == null then has($key)
  else _refuse("cannot have the key \($key | _tojson)") end;
def in($container): . as $key | $container | _has($key);
def _contains($part):
  if type == ($part | type) then contains($part) else _refuse("cannot contain \($part | _tojson)") end;
def inside($whole): . as $part | $whole | _contains($part);
def _indices($part): if . == null then null else indices($part) end;
def index($part): _indices($part)[0];
def rindex($part): _indices($part)[-1];

# Changing a value, by the paths that the left side has before any change.
def setpath($path; $value):
  if $path == [] then $value
  elif $path[0] | isobject then (. // []) | .[$path[0]] |= setpath($path[1:]; $value)
  else _with($path[0]; _at($path[0]) | setpath($path[1:]; $value)) end;
def delpaths($paths):
  if any($paths[]; . == []) then null
  else reduce ($paths | map(select(length > 1)) | group_by(.[0]))[] as $inner (.;
      $inner[0][0] as $key | if _at($key) == null then . else setpath([$key]; _at($key) | delpaths($inner | map(.[1:]))) end)
    | . as $whole
    | _without([$paths[] | select(length == 1)[0] | if isobject then . as $range | [range($whole | length)][$range][] end])
  end;
def del(paths): delpaths([path(paths)]);
def _assign(paths; $value): reduce path(paths) as $path (.; setpath($path; $value));
def _update(paths; change):
  reduce path(paths) as $path ({value: ., gone: []};
    [first(.value | getpath($path) | change)] as $new
    | if $new == [] then .gone += [$path] else .value |= setpath($path; $new[0]) end)
  | .gone as $gone | .value | if $gone != [] then delpaths($gone) end;
def _update_with(paths; $operand; combine): _update(paths; [., $operand] | combine);
def _update_alternative(paths; $other): _update(paths; . // $other);
def map_values(change): .[] |= first(change);
def walk(change):
  def visit: (if isarray then map(visit) elif isobject then map_values(visit) end) | change;
  visit;
def pick(paths): . as $whole | reduce path(paths) as $path (null; setpath($path; $whole | getpath($path)));

# Lists and objects.
def from_entries:
  reduce .[] as $entry ({};
    _with($entry | .key // .Key // .name // .Name | _key; $entry | if has("value") then .value else .Value end));
def with_entries(change): to_entries | map(change) | from_entries;
def join($between):
  def word: if . == null then "" elif isarray or isobject then _refuse("cannot be joined") else tostring end;
  [foreach (.[] | word) as $word (0; . + 1; if . > 1 then $between + $word else $word end)] | add // "";
def add(items): reduce items as $item (null; . + $item) | _whole;
def add: add(.[]);
def flatten($depth):
  if $depth < 0 then error("the depth of flatten must not be negative")
  else [.[] | if isarray and $depth > 0 then flatten($depth - 1)[] end] end;
def flatten: flatten(infinite);
def _reverse: if isarray then reverse elif length == 0 then [] else _refuse("cannot be reversed") end;
def transpose: [range(map(length) | max // 0) as $at | map(.[$at])];
def _limit($count; items): if $count < 0 then error("the count of limit must not be negative") else limit($count; items) end;
def nth($at; items): if $at < 0 then error("the index of nth must not be negative") else first(skip($at; items)) end;
def IN(items): . as $wanted | any(items; . == $wanted);
def IN(wanted; items): any(wanted == items; .);
def INDEX(rows; key): reduce rows as $row ({}; _with($row | key | tostring; $row));
def INDEX(key): INDEX(.[]; key);
def _each: .[];
def trimstr($ends): ltrimstr($ends) | rtrimstr($ends);

# Comparisons in a filter with no double quote, where a number may be text that has lost its own.
def _is_mixed($other): (isstring and ($other | isnumber)) or (isnumber and ($other | isstring));
def _note_pair($other): . as $own | [., $other] | sort | _note_lost_quotes | $own;
def _equal_as_typed(left; $right):
  left | if _is_mixed($right) and ((tonumber == ($right | tonumber))? // false) then _note_pair($right) end | . == $right;
def _unequal_as_typed(left; $right): _equal_as_typed(left; $right) | not;
def _ordered($right): if _is_mixed($right) then _note_pair($right) end;
def _less_as_typed(left; $right): left | _ordered($right) < $right;
def _at_most_as_typed(left; $right): left | _ordered($right) <= $right;
def _more_as_typed(left; $right): left | _ordered($right) > $right;
def _at_least_as_typed(left; $right): left | _ordered($right) >= $right;
def _in_as_typed(wanted; items): any(_equal_as_typed(wanted; items); .);
def _in_as_typed(items): _in_as_typed(.; items);
def _index_as_typed($part): (arrays | _equal_as_typed(.[]; $part) | empty), index($part);

# Regular expressions.
def match($pattern; $flags): _matches($pattern; $flags)[];
def match($pattern): if $pattern | isarray then match($pattern[0]; $pattern[1]) else match($pattern; null) end;
def test($pattern; $flags): _matches($pattern; $flags) != [];
def test($pattern): isempty(match($pattern)) | not;
def _named_groups: reduce (.captures[] | select(.name)) as $group ({}; _with($group.name; $group.string));
def capture($pattern; $flags): match($pattern; $flags) | _named_groups;
def capture($pattern): match($pattern) | _named_groups;
def scan($pattern; $flags): match($pattern; "g" + $flags) | if .captures == [] then .string else [.captures[].string] end;
def scan($pattern): scan($pattern; null);
def _around($matches):
  [0, ($matches[] | .offset, .offset + .length), null] as $edges
  | [range(0; $edges | length; 2) as $at | .[$edges[$at]:$edges[$at + 1]]];
def split($pattern; $flags): _around(_matches($pattern; "g" + $flags));
def splits($pattern; $flags): split($pattern; $flags)[];
def splits($pattern): splits($pattern; null);
def sub($pattern; replacement; $flags):
  _matches($pattern; $flags) as $matches | _around($matches) as $kept
  | [$matches[] | [_named_groups | replacement]] as $new
  | if any($new[]; length != 1) then error("a replacement must give one result")
    else [range($kept | length) as $at | $kept[$at] + $new[$at][0]] | add end;
def sub($pattern; replacement): sub($pattern; replacement; null);
def gsub($pattern; replacement; $flags): sub($pattern; replacement; "g" + $flags);
def gsub($pattern; replacement): sub($pattern; replacement; "g");

# Dates. jq drops the parts of a second, and reads only this one form.
def _mktime: mktime | _floor;
def todate: strftime("%Y-%m-%dT%H:%M:%SZ");
def fromdate: if test("^\\d+-\\d+-\\d+T\\d+:\\d+:\\d+Z$") then fromdateiso8601 else _refuse("is not of the form 2026-01-31T12:00:00Z") end;

# Formats.
def _replace($old; $new): split($old) | join($new);
def _cells(quote):
  if isarray | not then _refuse("is not a row") end
  | map(if isstring then _note_cell | quote elif isarray or isobject then _refuse("cannot be a cell") elif . == null or isnan then "" else _tojson end);
def @text: tostring;
def @json: _tojson;
def @csv: _cells("\"" + _replace("\""; "\"\"") + "\"") | join(",");
def @tsv: _cells(_replace("\\"; "\\\\") | _replace("\t"; "\\t") | _replace("\n"; "\\n") | _replace("\r"; "\\r")) | join("\t");
def @sh:
  [if isarray then .[] end | if isstring then "'\(escape_sh)'" elif isarray or isobject then _refuse("cannot be a word") else _tojson end]
  | join(" ");
def @html: tostring | escape_html;
def @uri: tostring | encode_uri;
def @base64: tostring | encode_base64;
def @base64d: tostring | _replace("="; "") | . + "==="[:(4 - length % 4) % 4] | decode_base64;
