import { type Json, type JsonObject, setMember, type Shape, type XmlElement, xmlToJson } from '@mockforge/core';

const childrenOf = ({ children }: XmlElement): XmlElement[] => [...children.values()].flat();

/** An element as the value that `shape` describes, following its `xml` hints. Scalars are still text. */
export function readXmlElement(element: XmlElement, shape: Shape): Json {
  if (shape.allows('array'))
    return childrenOf(element).map((child, index) => readXmlElement(child, shape.child(index)));
  if (!shape.allows('object')) {
    if (element.children.size > 0 || shape.types.length === 0) return xmlToJson(element);
    // As in XML Schema, only free text keeps the white space that indenting puts around it.
    const isFreeText = shape.allows('string') && shape.first('format') === undefined;
    return isFreeText ? element.text : element.text.trim();
  }
  const object: JsonObject = {};
  const [attributes, children] = [new Map(element.attributes), new Map(element.children)];
  for (const [property, child] of shape.properties) {
    const hints = child.first('xml');
    const unwrapped = child.allows('array') && !hints?.wrapped;
    const names = [unwrapped ? child.child(0).first('xml')?.name : undefined, hints?.name, property].flatMap(
      (name) => name?.slice(name.indexOf(':') + 1) ?? [],
    );
    const name = names.find((each) => (hints?.attribute ? attributes : children).has(each));
    // With no wrapper, an empty list leaves no trace.
    if (name === undefined && unwrapped && shape.facets.some(({ required }) => required?.includes(property)))
      setMember(object, property, []);
    if (name === undefined) continue;
    if (hints?.attribute) setMember(object, property, attributes.get(name));
    else {
      const values = (children.get(name) ?? []).map((each, index) =>
        readXmlElement(each, unwrapped ? child.child(index) : child),
      );
      setMember(object, property, unwrapped || values.length > 1 ? values : values[0]);
    }
    (hints?.attribute ? attributes : children).delete(name);
  }
  const others = xmlToJson({ ...element, attributes, children, text: '' });
  if (typeof others === 'object') return { ...(others as JsonObject), ...object };
  return Object.keys(object).length === 0 && element.text.trim() !== '' ? element.text : object;
}
