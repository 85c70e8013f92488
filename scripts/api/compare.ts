// Finds what a program written against released declarations would lose with today's.
//
// Plain assignability is the wrong test: it lets an optional member vanish and a method ask for more, and it
// refuses a class with private members. So the two sets of types are walked side by side, noting which way each
// value flows, and the compiler judges the leaves. Classes may gain members, other types only optional ones, and
// lists of names and kinds may grow.
import ts from 'typescript';

/** Whether the package gives a value to the user's program, or takes it. */
type Flow = 'gives' | 'takes';

const REVERSED = { gives: 'takes', takes: 'gives' } as const;
const NOTHING = ts.TypeFlags.Undefined | ts.TypeFlags.Null;

const isOptional = (member: ts.Symbol): boolean => (member.flags & ts.SymbolFlags.Optional) !== 0;
const partsOf = (type: ts.Type): readonly ts.Type[] => (type.isUnion() ? type.types : [type]);

function hasModifier(member: ts.Symbol, flag: ts.ModifierFlags): boolean {
  return member.declarations?.some((each) => ts.getCombinedModifierFlags(each) & flag) ?? false;
}

const isPrivate = (member: ts.Symbol): boolean =>
  member.name.startsWith('#') || hasModifier(member, ts.ModifierFlags.Private);

const isWritableField = (member: ts.Symbol): boolean =>
  !!member.declarations?.some(ts.isPropertyDeclaration) && !hasModifier(member, ts.ModifierFlags.Readonly);

/** A class, an enum or a constant. A program can make a value of any other type itself, if only for a test. */
function isMadeOnlyHere(type: ts.Type): boolean {
  const symbol = type.getSymbol();
  if (symbol && symbol.flags & (ts.SymbolFlags.Class | ts.SymbolFlags.Enum)) return true;
  return ts.findAncestor(symbol?.declarations?.[0], ts.isVariableDeclaration) !== undefined;
}

export class Comparison {
  /** What is no longer offered or accepted, each as the path to a member and what became of it. */
  readonly losses: string[] = [];
  /** What a program would now have to supply, or to expect. */
  readonly demands: string[] = [];
  private readonly checker: ts.TypeChecker;
  private readonly seen = {
    gives: new Map<ts.Type, Set<ts.Type>>(),
    takes: new Map<ts.Type, Set<ts.Type>>(),
  };

  constructor(private readonly program: ts.Program) {
    this.checker = program.getTypeChecker();
  }

  modules(released: ts.Symbol, today: ts.Symbol, prefix = ''): void {
    const { checker } = this;
    const resolved = (symbol: ts.Symbol): ts.Symbol =>
      symbol.flags & ts.SymbolFlags.Alias ? checker.getAliasedSymbol(symbol) : symbol;
    const isValue = (symbol: ts.Symbol): boolean =>
      (resolved(symbol).flags & ts.SymbolFlags.Value) !== 0 &&
      !symbol.declarations?.some(ts.isTypeOnlyExportDeclaration);
    for (const exported of checker.getExportsOfModule(released)) {
      const path = prefix + exported.name;
      const found = checker.tryGetMemberInModuleExports(exported.name, today);
      if (!found) {
        this.losses.push(`${path} is no longer exported`);
        continue;
      }
      const [was, now] = [resolved(exported), resolved(found)];
      if (was.flags & ts.SymbolFlags.Module) this.modules(was, now, `${path}.`);
      else if (was.flags & ts.SymbolFlags.Type) {
        const [before, after] = [was, now].map((symbol) => checker.getDeclaredTypeOfSymbol(symbol));
        if (now.flags & ts.SymbolFlags.Type) this.types(before, after, 'gives', path);
        else this.losses.push(`${path} is no longer a type`);
      }
      if (was.flags & ts.SymbolFlags.Module || !isValue(exported)) continue;
      if (isValue(found))
        this.types(checker.getTypeOfSymbol(was), checker.getTypeOfSymbol(now), 'gives', path);
      else this.losses.push(`${path} is no longer a value`);
    }
  }

  private types(was: ts.Type, now: ts.Type, flow: Flow, path: string): void {
    if (was === now || this.metBefore(was, now, flow)) return;
    // Nobody can have used what a function did not return.
    if (flow === 'gives' && was.flags & ts.TypeFlags.Void) return;
    if (was.isUnion() || now.isUnion()) this.unions(was, now, flow, path);
    else if (!this.isObject(was) || !this.isObject(now)) this.leaves(was, now, flow, path);
    else if (this.isOurs(was) && this.isOurs(now)) this.objects(was, now, flow, path);
    else this.containers(was, now, flow, path);
  }

  private metBefore(was: ts.Type, now: ts.Type, flow: Flow): boolean {
    // Only objects recur, and a changed primitive must be named wherever it stands.
    if (!this.isObject(was)) return false;
    const met = this.seen[flow].get(was) ?? new Set();
    if (met.has(now)) return true;
    this.seen[flow].set(was, met.add(now));
    return false;
  }

  private isObject(type: ts.Type): boolean {
    return (type.flags & (ts.TypeFlags.Object | ts.TypeFlags.Intersection)) !== 0;
  }

  /** False for arrays, promises and the other types of the language and of dependencies. */
  private isOurs(type: ts.Type): boolean {
    if (this.checker.isTupleType(type)) return false;
    const symbol = type.getSymbol();
    if (!symbol || !(symbol.flags & (ts.SymbolFlags.Class | ts.SymbolFlags.Interface))) return true;
    const file = symbol.declarations![0].getSourceFile();
    return (
      !this.program.isSourceFileDefaultLibrary(file) && !this.program.isSourceFileFromExternalLibrary(file)
    );
  }

  private leaves(was: ts.Type, now: ts.Type, flow: Flow, path: string): void {
    const { checker } = this;
    // A constant, such as a limit or a format's version, may take another value. A member of an enum may not.
    const expected = was.flags & ts.TypeFlags.EnumLiteral ? was : checker.getBaseTypeOfLiteralType(was);
    if (!(flow === 'gives' ? this.fits(now, expected) : this.fits(was, now))) this.changed(was, now, path);
  }

  /** The two releases' enums and type parameters are strangers to the compiler, so those are matched here. */
  private fits(source: ts.Type, target: ts.Type): boolean {
    const isSame = (other: ts.Type): boolean =>
      (source.flags & other.flags & ts.TypeFlags.TypeParameter) !== 0 ||
      (source.isLiteral() && other.isLiteral() && source.value === other.value);
    return partsOf(target).some(isSame) || this.checker.isTypeAssignableTo(source, target);
  }

  private changed(was: ts.Type, now: ts.Type, path: string): void {
    this.losses.push(
      `${path} was ${this.checker.typeToString(was)}, and is ${this.checker.typeToString(now)}`,
    );
  }

  private unions(was: ts.Type, now: ts.Type, flow: Flow, path: string): void {
    const { checker } = this;
    const isPlain = (type: ts.Type): boolean => !this.isObject(type);
    const [before, after] = [partsOf(was), partsOf(now)];
    for (const part of before) {
      if (isPlain(part)) {
        // A program may compare with any name that it was once given, but cannot miss an absent value.
        const needed = flow === 'takes' || part.isLiteral();
        if (needed && !this.fits(part, now)) {
          this.losses.push(`${path} can no longer be ${checker.typeToString(part)}`);
        }
        continue;
      }
      if (flow === 'takes' && part.getCallSignatures().length && this.fits(part, now)) continue;
      const match = this.closest(
        part,
        after.filter(
          (each) => !isPlain(each) && !each.getCallSignatures().length === !part.getCallSignatures().length,
        ),
      );
      if (match) this.types(part, match, flow, path);
      else if (!checker.isTypeAssignableTo(part, now)) this.changed(part, now, path);
    }
    if (flow === 'takes') return;
    const isKnown = (part: ts.Type): boolean =>
      isPlain(part)
        ? before.some((each) => this.fits(part, each.isLiteral() ? this.baseOf(each) : each))
        : before.some((each) => !isPlain(each));
    for (const part of after.filter((each) => !isKnown(each))) {
      if (!(part.flags & NOTHING && before.some((each) => each.flags & ts.TypeFlags.Void))) {
        this.demands.push(`${path} may now be ${checker.typeToString(part)}`);
      }
    }
  }

  private baseOf(literal: ts.LiteralType): ts.Type {
    return literal.isStringLiteral() ? this.checker.getStringType() : this.checker.getNumberType();
  }

  /** The member of a union that stands for `was`: it has the same `kind` or the like, and most of its members. */
  private closest(was: ts.Type, candidates: readonly ts.Type[]): ts.Type | undefined {
    const { checker } = this;
    const likeness = (candidate: ts.Type): number =>
      was.getProperties().reduce((sum, member) => {
        const other = candidate.getProperty(member.name);
        if (!other) return sum;
        const [type, otherType] = [checker.getTypeOfSymbol(member), checker.getTypeOfSymbol(other)];
        const isTag = partsOf(type).every(
          (part) => part.isLiteral() || part.flags & ts.TypeFlags.BooleanLiteral,
        );
        const differs = isTag && !partsOf(type).some((part) => this.fits(part, otherType));
        return differs ? -Infinity : sum + 1;
      }, 0);
    return candidates.filter((each) => likeness(each) >= 0).sort((a, b) => likeness(b) - likeness(a))[0];
  }

  private containers(was: ts.Type, now: ts.Type, flow: Flow, path: string): void {
    const { checker } = this;
    const [source, target] = flow === 'gives' ? [now, was] : [was, now];
    const argumentsOf = (type: ts.Type): readonly ts.Type[] =>
      (type as ts.ObjectType).objectFlags & ts.ObjectFlags.Reference
        ? checker.getTypeArguments(type as ts.TypeReference)
        : [];
    const [before, after] = [argumentsOf(was), argumentsOf(now)];
    const names = [source, target].map((type) => type.getSymbol()?.name);
    const alike = names[0] === names[1] || `Readonly${names[0]}` === names[1];
    const areEnough = flow === 'gives' ? after.length >= before.length : after.length === before.length;
    if (!alike || !before.length || !areEnough) this.leaves(was, now, flow, path);
    else before.forEach((each, at) => this.types(each, after[at], flow, `${path}[]`));
  }

  private objects(was: ts.Type, now: ts.Type, asked: Flow, path: string): void {
    const { checker } = this;
    // An instance of a class with private members can only have come from today's constructor.
    const flow = was.getProperties().some(isPrivate) ? 'gives' : asked;
    if (flow !== asked) return this.types(was, now, flow, path);
    for (const member of was.getProperties().filter((each) => !isPrivate(each))) {
      const at = `${path}.${member.name}`;
      const kept = now.getProperties().find((each) => each.escapedName === member.escapedName);
      if (!kept || isPrivate(kept)) this.losses.push(`${at} is gone`);
      else {
        const [before, after] = [checker.getTypeOfSymbol(member), checker.getTypeOfSymbol(kept)];
        const isHook = isWritableField(member) && before.getNonNullableType().getCallSignatures().length > 0;
        if (!isHook) this.types(before, after, flow, at);
        if (isWritableField(member)) this.types(before, after, 'takes', at);
      }
    }
    if (flow === 'takes' || !isMadeOnlyHere(was)) {
      for (const member of now.getProperties()) {
        if (!isOptional(member) && !was.getProperty(member.name)) {
          this.demands.push(`${path}.${member.name} is new and required`);
        }
      }
    }
    for (const { keyType, type } of checker.getIndexInfosOfType(was)) {
      const kept = checker.getIndexInfosOfType(now).find((each) => each.keyType === keyType);
      if (kept) this.types(type, kept.type, flow, `${path}[]`);
      else this.changed(was, now, path);
    }
    for (const kind of [ts.SignatureKind.Call, ts.SignatureKind.Construct]) {
      const after = checker.getSignaturesOfType(now, kind);
      checker.getSignaturesOfType(was, kind).forEach((signature, at) => {
        if (after[at]) this.signatures(signature, after[at], flow, path);
        else this.losses.push(`${path} can no longer be called as ${checker.signatureToString(signature)}`);
      });
    }
  }

  private signatures(was: ts.Signature, now: ts.Signature, flow: Flow, path: string): void {
    const { checker } = this;
    const mayBeLeftOut = (parameter: ts.Symbol): boolean => {
      const declaration = parameter.valueDeclaration as ts.ParameterDeclaration;
      return !!declaration.dotDotDotToken || checker.isOptionalParameter(declaration);
    };
    was.parameters.forEach((parameter, at) => {
      const [kept, where] = [now.parameters[at], `${path}(${parameter.name})`];
      if (!kept) this.losses.push(`${where} is gone`);
      else
        this.types(checker.getTypeOfSymbol(parameter), checker.getTypeOfSymbol(kept), REVERSED[flow], where);
    });
    // A user's callback may ignore a new argument, but a user's call cannot supply one.
    for (const parameter of flow === 'gives' ? now.parameters.slice(was.parameters.length) : []) {
      if (!mayBeLeftOut(parameter)) this.losses.push(`${path}(${parameter.name}) is new and required`);
    }
    this.types(was.getReturnType(), now.getReturnType(), flow, `${path}()`);
  }
}
