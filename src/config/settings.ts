import type { Setting } from './setting';
import { SETTINGS, type SettingName, type SettingValue } from './table';
import { parseValue } from './values';

/** An unchanging set of settings. Of two entries with one name, the later holds. */
export class Settings {
  private readonly texts: ReadonlyMap<string, string>;
  private readonly parsed = new Map<string, unknown>();

  constructor(entries: Iterable<readonly [string, string]>) {
    this.texts = new Map(entries);
  }

  /** The value or its default, with sizes in bytes and times in milliseconds. */
  get<Name extends SettingName>(name: Name): SettingValue<Name> {
    if (!this.parsed.has(name)) {
      const setting = SETTINGS.get(name) as Setting;
      const text = this.texts.get(name) ?? setting.default;
      this.parsed.set(name, text === undefined ? undefined : parseValue(name, setting, text));
    }
    return this.parsed.get(name) as SettingValue<Name>;
  }

  /** The text as it was given, for any name. Defaults do not count. */
  raw(name: string): string | undefined {
    return this.texts.get(name);
  }

  /** The entries whose names start with `prefix`, without it. */
  withPrefix(prefix: string): [string, string][] {
    return this.entries()
      .filter(([name]) => name.startsWith(prefix))
      .map(([name, value]) => [name.slice(prefix.length), value]);
  }

  entries(): [string, string][] {
    return [...this.texts];
  }
}
